// Whether a file on disk is what the index says: https://git-scm.com/docs/racy-git
import type { IndexEntry, IndexStat } from "../index/index-entry.js";
import type { FileStat } from "../lib/fs/file-system.js";
import { isWindowsPath } from "../lib/fs/native-path.js";
import { HASHES } from "../lib/object-id.js";
import { decodeText } from "../lib/text.js";
import { type Content, hashOf, hold, sizeOf } from "../odb/content.js";
import { objectHasher } from "../odb/objects/object.js";
import type { Conversion } from "./convert/conversion.js";
import { formatLfsPointer, parseLfsPointer } from "./convert/lfs-pointer.js";
import { changesOnStaging, toBlob } from "./convert/staging-conversion.js";
import type { WorkTree } from "./work-tree.js";

/** A time in milliseconds is a float, exact to about a quarter of this. */
const NANOSECOND_TOLERANCE = 1000;

export function toIndexStat(stat: FileStat): IndexStat {
  const { size, createdMs } = stat;
  // Git for Windows records when a file was made, and neither its number nor its owner.
  const recorded: Partial<FileStat> = createdMs === undefined ? stat : { ctimeMs: createdMs, mtimeMs: stat.mtimeMs };
  const { ctimeMs = 0, mtimeMs = 0, dev = 0, ino = 0, uid = 0, gid = 0 } = recorded;
  const nanoseconds = (milliseconds: number): number =>
    Math.floor((milliseconds - Math.floor(milliseconds / 1000) * 1000) * 1e6);
  return {
    ctimeSeconds: Math.floor(ctimeMs / 1000) >>> 0,
    ctimeNanoseconds: nanoseconds(ctimeMs),
    mtimeSeconds: Math.floor(mtimeMs / 1000) >>> 0,
    mtimeNanoseconds: nanoseconds(mtimeMs),
    dev: dev >>> 0,
    ino: ino >>> 0,
    uid: uid >>> 0,
    gid: gid >>> 0,
    size: size >>> 0,
  };
}

/** An edit in the second in which the index was written may have left the stat data as it was. */
export function isRacy({ stat }: IndexEntry, indexMtimeMs: number | null): boolean {
  return indexMtimeMs === null || stat.mtimeSeconds >= Math.floor(indexMtimeMs / 1000);
}

/** Compares the files of one working tree with their index entries. */
export class ChangeDetector {
  readonly #minimal: boolean;
  readonly #trustsCtime: boolean;
  readonly #isOnWindows: boolean;
  /** Files that were compared as they are on disk, though git would have run a filter first. */
  readonly unfiltered: string[] = [];

  constructor(private readonly tree: WorkTree) {
    const { config } = tree.repo;
    this.#minimal = config.get("core.checkStat")?.toLowerCase() === "minimal";
    this.#trustsCtime = !this.#minimal && config.getBoolean("core.trustCtime") !== false;
    this.#isOnWindows = isWindowsPath(tree.root);
  }

  /** Whether the stat data alone shows the content to be unchanged. */
  isClean(entry: IndexEntry, stat: FileStat): boolean {
    const { index, repo } = this.tree;
    const [then, now] = [entry.stat, toIndexStat(stat)];
    const near = (a: number, b: number): boolean => this.#minimal || a === 0 || Math.abs(a - b) < NANOSECOND_TOLERANCE;
    // Git sets the size to 0 to mark an entry whose stat data must not be trusted.
    if (stat.mtimeMs === undefined || (then.size === 0 && entry.id !== HASHES[repo.objectFormat].emptyBlob))
      return false;
    const comparesCtime = this.#trustsCtime && (!this.#isOnWindows || stat.createdMs !== undefined);
    return (
      then.size === now.size &&
      then.mtimeSeconds === now.mtimeSeconds &&
      near(then.mtimeNanoseconds, now.mtimeNanoseconds) &&
      (!comparesCtime ||
        (then.ctimeSeconds === now.ctimeSeconds && near(then.ctimeNanoseconds, now.ctimeNanoseconds))) &&
      (this.#minimal || this.#isOnWindows || (then.ino === now.ino && then.uid === now.uid && then.gid === now.gid)) &&
      !isRacy(entry, index.mtimeMs)
    );
  }

  async contentDiffers(entry: IndexEntry, stat: FileStat): Promise<boolean> {
    if (this.isClean(entry, stat)) return false;
    if (entry.stat.size !== 0 && entry.stat.size !== stat.size >>> 0) return true;
    const { tree } = this;
    const { context, objectFormat } = tree.repo;
    let content = await tree.content(entry.path, stat);
    if (!content) return true;
    if (stat.kind === "file") {
      const conversion = await tree.conversionOf(entry.path);
      if (await this.#isLfsContent(entry, conversion, content)) return false;
      if (tree.converter.needsDriver(conversion, "clean") && conversion.filter !== "lfs")
        this.unfiltered.push(entry.path);
      if (changesOnStaging(conversion) && sizeOf(content) <= context.limits.maxObjectSize) {
        content = { data: await toBlob(tree.converter, entry.path, await hold(content), conversion, entry.id) };
      }
    }
    return (await hashOf(content, objectHasher(context.codec, objectFormat, "blob", sizeOf(content)))) !== entry.id;
  }

  /** What the LFS filter does is known, so its result can be checked without running it. */
  async #isLfsContent({ id }: IndexEntry, { filter }: Conversion, content: Content): Promise<boolean> {
    const { objects, context } = this.tree.repo;
    if (filter !== "lfs" || !(await objects.has(id))) return false;
    const staged = await objects.readBlob(id);
    const pointer = parseLfsPointer(staged);
    // The filter gives one form of pointer, and an empty file for an empty one. To git any other blob is a change.
    if (!pointer || pointer.size === 0 || decodeText(staged) !== formatLfsPointer(pointer)) return false;
    return (
      pointer.size === sizeOf(content) && pointer.oid === (await hashOf(content, context.codec.createHasher("sha256")))
    );
  }
}
