// The working tree as one side of a diff: each file as staging would make it, though nothing is written.
import { changesType, type DiffFile } from "../../diff/file-pair.js";
import type { IndexEntry } from "../../index/index-entry.js";
import type { Hasher } from "../../lib/codec/codec.js";
import { GitError } from "../../lib/errors.js";
import { isRegular, Mode } from "../../lib/file-mode.js";
import type { FileStat } from "../../lib/fs/file-system.js";
import { enforce } from "../../lib/limits.js";
import { type Content, hashed, hashOf, hold, sizeOf } from "../../odb/content.js";
import { objectHasher } from "../../odb/objects/object.js";
import { openNested } from "../../repo/submodules.js";
import { lfsPointerOf } from "../convert/lfs-clean.js";
import { changesOnStaging, toBlob } from "../convert/staging-conversion.js";
import { ChangeDetector } from "../file-changes.js";
import { needsFilter } from "../staging/staged-content.js";
import { isRepository } from "../untracked.js";
import type { WorkTree } from "../work-tree.js";
import type { SubmoduleRules } from "./submodule-rules.js";

/** A file of a tree, the index or the disk. */
export interface SideFile extends DiffFile {
  /** Where the content is on the disk alone. It fails if the file has changed since. */
  readonly read?: () => Promise<Content>;
  /** Of a submodule with changes of its own. */
  readonly isDirty?: boolean;
}

export class DiskFiles {
  readonly #detector: ChangeDetector;
  /** In a sparse checkout, a file that is there after all counts again. */
  readonly #isSparse: boolean;
  readonly #unfiltered = new Set<string>();

  constructor(
    private readonly tree: WorkTree,
    private readonly submodules: SubmoduleRules,
  ) {
    this.#detector = new ChangeDetector(tree);
    this.#isSparse = tree.repo.config.getBoolean("core.sparseCheckout") ?? false;
  }

  /** The files so far that were taken as they are, though git would have run a filter first. */
  get unfiltered(): string[] {
    return [...new Set([...this.#detector.unfiltered, ...this.#unfiltered])];
  }

  /** What stands for an entry on the disk, if anything. */
  async fileOf(entry: IndexEntry): Promise<SideFile | undefined> {
    const { tree } = this;
    const { path } = entry;
    if (entry.assumeUnchanged || (entry.skipWorktree && !this.#isSparse)) return entry;
    const stat = await tree.stat(path);
    if (!stat) return entry.skipWorktree ? entry : undefined;
    if (stat.kind === "directory") return this.#submoduleAt(entry);
    if (stat.kind === "other")
      throw new GitError("UNSUPPORTED", `'${path}' cannot be compared: it is no file, folder or symlink`);
    const mode = tree.modeOf(stat, entry);
    const isComparable = entry.stage === 0 && !entry.intentToAdd && !changesType(entry, { mode });
    if (isComparable && !(await this.#detector.contentDiffers(entry, stat))) return { path, mode, id: entry.id };
    const content = await this.#convert(entry, stat, mode);
    const id = await hashOf(content, this.#hasherFor(content));
    const read = async (): Promise<Content> => {
      const again = await this.#convert(entry, stat, mode);
      const check = (digest: string): void => {
        if (digest !== id) throw changedMeanwhile(path);
      };
      return hashed(again, () => this.#hasherFor(again), check);
    };
    return { path, mode, id, read };
  }

  async #submoduleAt(entry: IndexEntry): Promise<SideFile | undefined> {
    const { tree } = this;
    const { path } = entry;
    const nested = (await isRepository(tree, path)) ? await openNested(tree.repo, path) : undefined;
    const head = await nested?.refs.resolve("HEAD");
    if (!nested || !head) return entry.mode === Mode.gitlink ? entry : undefined;
    const isDirty = entry.mode === Mode.gitlink && (await this.submodules.isDirty(path, nested));
    return { path, mode: Mode.gitlink, id: head, isDirty };
  }

  async #convert({ path, id }: IndexEntry, stat: FileStat, mode: number): Promise<Content> {
    const { tree } = this;
    const file = await tree.content(path, stat);
    if (!file) throw changedMeanwhile(path);
    if (!isRegular(mode)) return file;
    const conversion = await tree.conversionOf(path);
    if (needsFilter(tree, conversion)) this.#unfiltered.add(path);
    const content = conversion.filter === "lfs" ? await lfsPointerOf(tree.repo, file) : file;
    if (!changesOnStaging(conversion)) return content;
    const { limits } = tree.repo.context;
    enforce(limits, "maxObjectSize", sizeOf(content), `the size of '${path}', which has to be converted,`);
    return { data: await toBlob(tree.converter, path, await hold(content), conversion, id) };
  }

  #hasherFor(content: Content): Hasher {
    const { context, objectFormat } = this.tree.repo;
    return objectHasher(context.codec, objectFormat, "blob", sizeOf(content));
  }
}

function changedMeanwhile(path: string): GitError {
  return new GitError("FILE_CHANGED", `'${path}' has changed since it was compared; try again`);
}
