// The refs that a server last listed, kept for working offline. The file holds that exchange, in the protocol's packets.
import { GitError, parsing } from "../../lib/errors.js";
import { readFile } from "../../lib/fs/file-system.js";
import { writing } from "../../lib/fs/lock-file.js";
import type { Host } from "../../lib/host.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import { isObjectFormat } from "../../lib/object-id.js";
import { refListingLines, refListingOf, valuesOf } from "../protocol/advertisement.js";
import { linesIn, serializePacketLines, textPackets } from "../protocol/packet-lines.js";
import type { KnownRefs } from "./lazy-refs.js";

export interface CachedRefs extends KnownRefs {
  readonly objectFormat: ObjectFormat;
  /** Where the repository was, after any redirect. */
  readonly url: string;
}

export async function readRefCache(host: Host, path: string): Promise<CachedRefs | undefined> {
  const bytes = await readFile(host, path);
  if (!bytes) return undefined;
  const lines = parsing(path, () => linesIn(bytes));
  const [[objectFormat = ""], [url = ""]] = ["object-format", "url"].map((name) => valuesOf(lines, name));
  if (!isObjectFormat(objectFormat)) throw new GitError("CORRUPT_REF", `${path} is damaged; remove it`);
  const listed = lines.filter((line) => !/^[\w-]+=/.test(line));
  const listing = parsing(path, () => refListingOf(listed, objectFormat));
  return { objectFormat, url, prefixes: valuesOf(lines, "ref-prefix"), ...listing };
}

/** What is newly listed replaces what was saved under the same prefixes. */
export function updateRefCache(host: Host, path: string, fresh: CachedRefs): Promise<void> {
  return writing(host, async (pending) => {
    const lock = await pending.lock(path);
    // A damaged file is only a cache, and is replaced.
    const saved = await readRefCache(host, path).catch(() => undefined);
    const old = saved?.objectFormat === fresh.objectFormat ? saved : undefined;
    const isFresh = (name: string): boolean => fresh.prefixes.some((prefix) => name.startsWith(prefix));
    const prefixes = [...(old?.prefixes ?? []).filter((prefix) => !isFresh(prefix)), ...fresh.prefixes];
    const branches = new Map(fresh.refs.map(({ target, id, peeled }) => [target, { id, peeled }]));
    const kept = (old?.refs ?? [])
      .filter(({ name }) => !isFresh(name))
      .map((ref) => ({ ...ref, ...branches.get(ref.name) }));
    const request = [
      `object-format=${fresh.objectFormat}`,
      `url=${fresh.url}`,
      ...prefixes.map((each) => `ref-prefix=${each}`),
    ];
    const unbornHead = isFresh("HEAD") ? fresh.unbornHead : old?.unbornHead;
    const answer = refListingLines({ refs: [...fresh.refs, ...kept], unbornHead });
    await lock.write(serializePacketLines([...textPackets(request), "delimiter", ...textPackets(answer), "flush"]));
    await lock.commit();
  });
}
