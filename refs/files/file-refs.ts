// Refs as one file each, over `packed-refs`: https://git-scm.com/docs/gitrepository-layout

import { NO_BYTES } from "../../lib/bytes.js";
import { GitError, hasCode, parsing } from "../../lib/errors.js";
import { canonicalPath, kindAt, readFile } from "../../lib/fs/file-system.js";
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
    const folders = ["refs"];
    const linked = new Set<string>();
    for (const folder of folders) {
      for (const entry of (await this.host.fs.readDirectory(`${this.directory}/${folder}`)) ?? []) {
        const name = `${folder}/${entry.name}`;
        if (entry.kind === "directory" || (entry.kind === "symlink" && (await this.#isNewFolder(name, linked)))) {
          if (name.startsWith(prefix) || prefix.startsWith(`${name}/`)) folders.push(name);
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

  /** Git follows a symlink to a folder of refs. Each is entered once, since links can form loops. */
  async #isNewFolder(name: string, seen: Set<string>): Promise<boolean> {
    const { fs } = this.host;
    const real = await canonicalPath(fs, `${this.directory}/${name}`);
    if (seen.has(real) || (await kindAt(fs, real)) !== "directory") return false;
    seen.add(real);
    return true;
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
