import { GitError } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import { canonicalPath, type FileStat, type WritableFileSystem } from "../../lib/fs/file-system.js";
import { below, dirname } from "../../lib/fs/path.js";
import { looseSpelling } from "../../lib/fs/safe-names.js";
import type { Content } from "../../odb/content.js";
import type { Repo } from "../../repo/repo.js";
import { FolderWriter } from "../../worktree/checkout/folder-writer.js";

/** One change to the disk, at an absolute path. */
type Step =
  | { readonly did: "make file" | "make folder" | "remove folder"; readonly path: string }
  | { readonly did: "set aside"; readonly path: string; readonly aside: string };

/** Fills a folder in steps that can all be taken back: a file that is replaced is only set aside until the end. */
export class Extraction {
  readonly writer: FolderWriter;
  readonly #steps: Step[] = [];
  /** The files so far, by their loose spelling. */
  readonly #written = new Map<string, string>();
  readonly #collisions: string[] = [];
  readonly #asidePrefix = `.gitbale-${Math.random().toString(36).slice(2)}-`;

  private constructor(
    private readonly repo: Repo,
    private readonly fs: WritableFileSystem,
    private readonly root: string,
  ) {
    this.writer = new FolderWriter({
      fs,
      root,
      windows: repo.context.windows,
      gitDir: repo.gitDir,
      makeRoom: (path: string, found: FileStat): Promise<boolean> => this.#makeRoom(path, found),
      onMake: (path: string, isFolder: boolean): void =>
        void this.#steps.push({ did: isFolder ? "make folder" : "make file", path: below(root, path) }),
    });
  }

  /** Refuses a folder that cannot be used, and writes nothing yet. The caller's own path may lead through symlinks. */
  static async into(repo: Repo, fs: WritableFileSystem, folder: string, force?: boolean): Promise<Extraction> {
    const root = await canonicalPath(fs, folder);
    const found = await fs.stat(root);
    if (found && found.kind !== "directory")
      throw new GitError("ALREADY_EXISTS", `cannot extract into ${folder}: it is not a folder`);
    if (found && !force && (await fs.readDirectory(root))?.length)
      throw new GitError("ALREADY_EXISTS", `the folder ${folder} is not empty; force writes into it all the same`);
    return new Extraction(repo, fs, root);
  }

  async makeRoot(): Promise<void> {
    const missing: string[] = [];
    for (let path = this.root; path !== dirname(path) && !(await this.fs.stat(path)); path = dirname(path))
      missing.push(path);
    for (const path of missing.reverse()) {
      await this.fs.makeDirectory(path);
      this.#steps.push({ did: "make folder", path });
    }
  }

  async add(path: string, mode: number, content: Content): Promise<void> {
    if (mode === Mode.tree) return void (await this.writer.makeFolder(path));
    await this.writer.write(path, mode, content);
    this.#written.set(looseSpelling(path), path);
  }

  /** A listener may throw, so this comes while all can still be taken back. */
  warn(): void {
    const { warn } = this.repo.context;
    this.writer.warnOfLinks(warn);
    if (this.#collisions.length > 0)
      warn("CASE_COLLISION", "these were replaced by later entries that have the same name here", this.#collisions);
  }

  /** Drops the files that were replaced. From here on there is no way back. */
  async keep(): Promise<void> {
    for (const step of this.#steps) if (step.did === "set aside") await this.fs.remove(step.aside);
  }

  /** Goes on after a failure, which must not hide the one that led here. */
  async takeBack(): Promise<void> {
    const stranded: string[] = [];
    for (const step of this.#steps.reverse()) {
      await this.#undo(step).catch(() => stranded.push(step.did === "set aside" ? step.aside : step.path));
    }
    if (stranded.length > 0) this.repo.context.warn("SKIPPED_FILES", "these could not be cleared away", stranded);
  }

  async #undo(step: Step): Promise<void> {
    if (step.did === "set aside") await this.fs.rename(step.aside, step.path);
    else if (step.did === "make file") await this.fs.remove(step.path);
    else if (step.did === "make folder") await this.fs.removeDirectory(step.path);
    else await this.fs.makeDirectory(step.path);
  }

  async #makeRoom(name: string, found: FileStat): Promise<boolean> {
    const path = this.writer.absolute(name);
    if (found.kind === "directory") {
      if (!(await this.writer.removeFolder(name)))
        throw new GitError("ALREADY_EXISTS", `cannot write the file ${path}: a folder with files has that name`);
      this.#steps.push({ did: "remove folder", path });
      return true;
    }
    const earlier = this.#written.get(looseSpelling(name));
    const aside = below(dirname(path), this.#asidePrefix + this.#steps.length);
    await this.fs.rename(path, aside);
    this.#steps.push({ did: "set aside", path, aside });
    const isLost = earlier !== undefined && !(await this.fs.stat(this.writer.absolute(earlier)));
    if (isLost) this.#collisions.push(earlier);
    return true;
  }
}
