import { reachableObjects } from "../history/reachable.js";
import { matchingRefs } from "../history/revisions/resolve-name.js";
import type { Bytes } from "../lib/bytes.js";
import { GitError } from "../lib/errors.js";
import { toReadableStream } from "../lib/streams.js";
import { serializeBundleHeader } from "../odb/bundle-header.js";
import { type PackProgressOptions, PackWriter } from "../odb/pack/pack-writer.js";
import { type Repo, unreplaced } from "../repo/repo.js";

/** Options of `createBundle`. */
export interface CreateBundleOptions extends PackProgressOptions {
  /** The refs to carry, by short or full name. Default: all of them, and HEAD. */
  refs?: string | readonly string[];
  /** Leaves out what these commits reach, which the reader must then have. */
  hide?: string | readonly string[];
}

export async function createBundle(repo: Repo, options: CreateBundleOptions = {}): Promise<ReadableStream<Bytes>> {
  const { signal, onProgress } = options;
  const stored = unreplaced(repo);
  const tips = await chooseRefs(repo, options.refs);
  const { ids, boundary } = await reachableObjects(stored, [...tips.values()], options.hide, signal);
  const refs = [...tips].filter(([, id]) => ids.has(id)).map(([name, id]) => ({ name, id }));
  if (refs.length === 0) throw new GitError("NO_COMMITS", "the bundle would be empty: no ref has anything to carry");
  const prerequisites: { id: string; comment: string }[] = [];
  for (const id of boundary) {
    const message = (await stored.objects.has(id)) ? (await stored.objects.readCommit(id)).message : "";
    prerequisites.push({ id, comment: message.split("\n", 1)[0] });
  }
  const isDefault = repo.objectFormat === "sha1";
  const header = serializeBundleHeader({
    version: isDefault ? 2 : 3,
    capabilities: isDefault ? [] : [["object-format", repo.objectFormat]],
    prerequisites,
    refs,
  });
  const chunks = async function* (): AsyncGenerator<Uint8Array> {
    yield header;
    yield* new PackWriter(stored.objects, ids, { signal, onProgress, isSent: true }).chunks();
  };
  return toReadableStream(chunks());
}

async function chooseRefs(repo: Repo, names: CreateBundleOptions["refs"]): Promise<Map<string, string>> {
  const chosen =
    names !== undefined ? [] : [...(await repo.refs.list()), ...(await matchingRefs(repo, "HEAD")).slice(0, 1)];
  for (const name of [names ?? []].flat()) {
    const [ref] = await matchingRefs(repo, name);
    if (!ref) throw new GitError("UNKNOWN_REVISION", `a bundle carries refs, and there is no ref '${name}'`);
    chosen.push(ref);
  }
  return new Map(chosen.map(({ name, id }) => [name, id]));
}
