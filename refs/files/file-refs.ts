// Refs as one file each, over `packed-refs`: https://git-scm.com/docs/gitrepository-layout

import { NO_BYTES } from "../../lib/bytes.js";
import { GitError, hasCode, parsing } from "../../lib/errors.js";
import { canonicalPath, kindAt, MAX_SYMLINKS, readFile } from "../../lib/fs/file-system.js";
import { basename, relativeTo } from "../../lib/fs/path.js";
import type { Host } from "../../lib/host.js";
import { isId, type ObjectFormat } from "../../lib/object-id.js";
import { asPlainUtf8 } from "../../lib/syntax/saved-text.js";
import { decodeText, linesOf, trim } from "../../lib/text.js";
import type { RefBackend, RefValue } from "../ref-backend.js";
import { isRefPath } from "../ref-name.js";
import type { ReflogEntry } from "../reflog.js";
import { parseReflogLine } from "../reflog.js";
import { findPackedRefs, type PackedRefs, parsePackedRefs } from "./packed-refs.js";

/** Text after the id is allowed, as in FETCH_HEAD. */
function parseLooseRef(bytes: Uint8Array, format: ObjectFormat): RefValue | undefined {
  const text = decodeText(asPlainUtf8(bytes));
  if (text.startsWith("ref:")) return { target: trim(text.slice(4)) };
  const [id] = text.split(/\s/, 1);
  return isId(id, format) ? { id: id.toLowerCase() } : undefined;
}

interface Folder {
  readonly name: string;
  /** The real paths of the folders that hold the symlinks on the way here. */
  readonly linkedFrom: readonly string[];
}

export class FileRefs implements RefBackend {
  readonly packedPath: string;
  #packed: { stamp: string; bytes: Uint8Array } | undefined;

  constructor(
    readonly host: Host,
    readonly format: ObjectFormat,
    readonly directory: string,
  ) {
    this.packedPath = `${directory}/packed-refs`;
  }

  /** Finds the loose ref first: after an update, the packed copy is stale. */
  async read(name: string): Promise<RefValue | undefined> {
    const loose = await this.readLoose(name);
    if (loose || !name.startsWith("refs/")) return loose;
    const bytes = await this.packedBytes();
    return parsing(this.packedPath, () => {
      for (const ref of findPackedRefs(bytes, this.format, name)) if (ref.name === name) return { id: ref.id };
      return undefined;
    });
  }

  /** Loose files are read first: packing writes `packed-refs` before it removes them, so no ref can slip between. */
  async list(prefix: string): Promise<Map<string, RefValue | undefined>> {
    const refs = await this.listLoose(prefix);
    const bytes = await this.packedBytes();
    parsing(this.packedPath, () => {
      for (const { name, id } of findPackedRefs(bytes, this.format, prefix))
        if (!refs.has(name)) refs.set(name, { id });
    });
    return refs;
  }

  /** Like git, it passes over malformed lines, such as one that a crash cut short. */
  async log(name: string): Promise<ReflogEntry[]> {
    const bytes = (await readFile(this.host, `${this.directory}/logs/${name}`)) ?? NO_BYTES;
    return [...linesOf(bytes)].flatMap(([line]) => parseReflogLine(line, this.format) ?? []);
  }

  async readLoose(name: string): Promise<RefValue | undefined> {
    const { fs } = this.host;
    const path = `${this.directory}/${name}`;
    // The oldest symbolic refs are symlinks.
    const link = (await fs.stat(path))?.kind === "symlink" ? await fs.readLink?.(path) : undefined;
    if (link?.startsWith("refs/")) return { target: link };
    const bytes = await readFile(this.host, path);
    const value = bytes && parseLooseRef(bytes, this.format);
    if (bytes && !value) throw new GitError("CORRUPT_REF", `${path} holds neither an id nor the name of a ref`);
    return value;
  }

  async listLoose(prefix: string): Promise<Map<string, RefValue | undefined>> {
    const refs = new Map<string, RefValue | undefined>();
    const folders: Folder[] = [{ name: "refs", linkedFrom: [] }];
    const visits = new Map<string, number>();
    for (const folder of folders) {
      for (const entry of (await this.host.fs.readDirectory(`${this.directory}/${folder.name}`)) ?? []) {
        const name = `${folder.name}/${entry.name}`;
        if (!name.startsWith(prefix) && !prefix.startsWith(`${name}/`)) continue;
        const linked = entry.kind === "symlink" && (await this.#behindLink(folder, name, visits));
        if (linked || entry.kind === "directory") {
          folders.push(linked || { ...folder, name });
        } else if (name.startsWith(prefix) && isRefPath(name)) {
          try {
            const value = await this.readLoose(name);
            if (value) refs.set(name, value);
          } catch (error) {
            if (!hasCode(error, "CORRUPT_REF")) throw error;
            refs.set(name, undefined);
          }
        }
      }
    }
    return refs;
  }

  /**
   * Git follows a symlink to a folder of refs. One that leads back to a folder on the way is left alone. Links that
   * fork and join again multiply the ways, so `visits` bounds how often each is followed.
   */
  async #behindLink(parent: Folder, name: string, visits: Map<string, number>): Promise<Folder | undefined> {
    const { fs, warn } = this.host;
    const real = await canonicalPath(fs, `${this.directory}/${name}`);
    const holder = await canonicalPath(fs, `${this.directory}/${parent.name}`);
    const linkedFrom = [...parent.linkedFrom, holder];
    if ((await kindAt(fs, real)) !== "directory") return undefined;
    if (linkedFrom.some((folder) => relativeTo(real, folder) !== undefined)) return undefined;
    const link = `${holder}/${basename(name)}`;
    const count = (visits.get(link) ?? 0) + 1;
    visits.set(link, count);
    if (count === MAX_SYMLINKS + 1)
      warn("BROKEN_REF", "ignoring a folder of refs that too many symlinks lead to", [name]);
    return count > MAX_SYMLINKS ? undefined : { name, linkedFrom };
  }

  /** The whole file as it is now, for one who has locked it. */
  async readPacked(): Promise<PackedRefs> {
    const bytes = (await readFile(this.host, this.packedPath)) ?? NO_BYTES;
    return parsing(this.packedPath, () => parsePackedRefs(bytes, this.format));
  }

  /** Read again whenever the file may have changed. */
  async packedBytes(): Promise<Uint8Array> {
    const path = this.packedPath;
    const stat = await this.host.fs.stat(path);
    if (!stat) return NO_BYTES;
    const stamp = [stat.size, stat.mtimeMs, stat.ctimeMs, stat.ino].join();
    if (this.#packed?.stamp !== stamp || stat.mtimeMs === undefined || stat.kind !== "file") {
      this.#packed = { stamp, bytes: (await readFile(this.host, path)) ?? NO_BYTES };
    }
    return this.#packed.bytes;
  }
}
