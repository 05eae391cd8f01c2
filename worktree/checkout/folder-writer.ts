// The one place where a tree's files reach a disk. A disk may take two spellings for one name, so the spelling of a path
// proves nothing: each folder on the way is examined, and a file is only ever created, never opened.
import { GitError } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import type { FileStat, WritableFileSystem } from "../../lib/fs/file-system.js";
import { below, folderOf, relativeTo } from "../../lib/fs/path.js";
import { looseSpelling, whyNotOnWindows, whyUnsafe } from "../../lib/fs/safe-names.js";
import { decodeText } from "../../lib/text.js";
import type { Warn } from "../../lib/warnings.js";
import { type Content, hold, piecesOf, sizeOf } from "../../odb/content.js";

export interface FolderSettings {
  readonly fs: WritableFileSystem;
  /** Absolute. It exists before the first write. */
  readonly root: string;
  readonly windows: boolean | undefined;
  /** Absolute. It is never entered, and neither is the root's `.git`. */
  readonly gitDir: string;
  /** Called where a name is taken. It frees the name, or gives `false` to leave the new entry out, or throws. */
  makeRoom(path: string, found: FileStat): Promise<boolean>;
  /** Hears of each name as it is made, before any content. */
  onMake?(path: string, isFolder: boolean): void;
}

/** What a disk answers that has no symlinks, and Windows to a user who may not make them. */
const NO_LINKS = ["EPERM", "ENOSYS", "ENOTSUP", "EOPNOTSUPP"];
/** No system takes a longer one. */
const LONGEST_TARGET = 32_767;

/** Writes and removes below one folder, never through a symlink or in a git directory. Paths start from the folder. */
export class FolderWriter {
  readonly #fs: WritableFileSystem;
  readonly #isWindows: boolean;
  /** Known to be folders, and no symlinks. */
  #folders = new Set([""]);
  readonly #gitDirs: readonly string[];
  #gitStats: (FileStat | undefined)[] | undefined;
  readonly #linksAsFiles: string[] = [];

  constructor(private readonly settings: FolderSettings) {
    this.#fs = settings.fs;
    this.#isWindows = settings.windows === true || /^(?:[A-Za-z]:|\/)\//.test(settings.root);
    this.#gitDirs = [".git", relativeTo(settings.root, settings.gitDir) || ".git"];
  }

  absolute(path: string): string {
    return below(this.settings.root, path);
  }

  /** Refuses a path by its spelling. Callers pass every path through here before their first write. */
  check(path: string): void {
    for (const name of path.split("/")) {
      const reason =
        whyUnsafe(name) ??
        (looseSpelling(name) === ".git" ? "it is a spelling of .git" : undefined) ??
        (this.#isWindows ? whyNotOnWindows(name) : undefined);
      if (reason) throw unsafe(path, reason);
    }
    if (this.#gitDirs.some((gitDir) => relativeTo(gitDir, path) !== undefined))
      throw unsafe(path, "it is in the git directory");
  }

  /** Makes a folder and those above it. `false` if `makeRoom` left it out. */
  async makeFolder(path: string): Promise<boolean> {
    const missing: string[] = [];
    for (let folder = path; !this.#folders.has(folder); folder = folderOf(folder)) missing.push(folder);
    for (const folder of missing.reverse()) {
      const found = await this.#examine(folder);
      if (found?.kind !== "directory") {
        if (found && !(await this.settings.makeRoom(folder, found))) return false;
        await this.#fs.makeDirectory(this.absolute(folder));
        this.settings.onMake?.(folder, true);
      }
      this.#folders.add(folder);
    }
    return true;
  }

  /** Writes a file or a symlink, and does not flush it. `false` if `makeRoom` left it out. */
  async write(path: string, mode: number, content: Content): Promise<boolean> {
    if (!(await this.makeFolder(folderOf(path)))) return false;
    if (mode === Mode.symlink) return this.#writeLink(path, content);
    const create = (): ReturnType<WritableFileSystem["create"]> =>
      this.#fs.create(this.absolute(path), { mode: mode === Mode.executable ? 0o777 : 0o666 });
    let file = await create();
    if (!file && !(await this.#free(path))) return false;
    file ??= await create();
    if (!file) throw new GitError("FILE_CHANGED", `another program has just made ${this.absolute(path)}; try again`);
    this.settings.onMake?.(path, false);
    try {
      if ("data" in content) await file.write(content.data);
      else for await (const { data } of piecesOf(content)) await file.write(data);
    } finally {
      await file.close();
    }
    return true;
  }

  /** Removes a file or a symlink. A folder stays, and so does whatever is behind a symlink. */
  async remove(path: string): Promise<void> {
    const found = (await this.#isFolder(folderOf(path))) && (await this.#examine(path));
    if (found && found.kind !== "directory") await this.#fs.remove(this.absolute(path));
  }

  /** Removes a folder if it is empty, and says whether it did. */
  async removeFolder(path: string): Promise<boolean> {
    const isGone = (await this.#isFolder(path)) && (await this.#fs.removeDirectory(this.absolute(path)));
    // It may be known by other spellings too, and a symlink may take its place.
    if (isGone) this.#folders = new Set([""]);
    return isGone;
  }

  warnOfLinks(warn: Warn): void {
    if (this.#linksAsFiles.length === 0) return;
    warn("SYMLINKS_AS_FILES", "no symlinks can be made here, so these files hold their targets", this.#linksAsFiles);
  }

  async #writeLink(path: string, content: Content): Promise<boolean> {
    const data = sizeOf(content) > LONGEST_TARGET ? undefined : await hold(content);
    if (!data || data.length === 0 || data.includes(0))
      throw new GitError("UNSUPPORTED", `the target of the symlink '${path}' is empty, too long or holds a zero byte`);
    if (!(await this.#free(path))) return false;
    if (await this.#tryLink(path, decodeText(data))) return true;
    this.#linksAsFiles.push(path);
    return this.write(path, Mode.file, { data });
  }

  async #tryLink(path: string, target: string): Promise<boolean> {
    if (!this.#fs.makeLink) return false;
    try {
      await this.#fs.makeLink(this.absolute(path), target);
    } catch (error) {
      if (NO_LINKS.includes(Object(Object(error).cause ?? error).code)) return false;
      throw error;
    }
    // Wine reports success, and makes nothing.
    if (!(await this.#fs.stat(this.absolute(path)))) return false;
    this.settings.onMake?.(path, false);
    return true;
  }

  async #free(path: string): Promise<boolean> {
    const found = await this.#examine(path);
    return !found || this.settings.makeRoom(path, found);
  }

  async #isFolder(path: string): Promise<boolean> {
    const unknown: string[] = [];
    for (let folder = path; !this.#folders.has(folder); folder = folderOf(folder)) unknown.push(folder);
    for (const folder of unknown.reverse()) {
      if ((await this.#examine(folder))?.kind !== "directory") return false;
      this.#folders.add(folder);
    }
    return true;
  }

  /** What is at a path in a known folder. Its number gives a git directory away under any name, such as "GIT~2". */
  async #examine(path: string): Promise<FileStat | undefined> {
    const fs = this.#fs;
    const found = await fs.stat(this.absolute(path));
    if (!found?.ino || !Number.isSafeInteger(found.ino)) return found;
    this.#gitStats ??= await Promise.all(this.#gitDirs.map((gitDir) => fs.stat(this.absolute(gitDir))));
    if (this.#gitStats.some((stat) => stat?.ino === found.ino && stat?.dev === found.dev))
      throw unsafe(path, "the disk takes it for the git directory");
    return found;
  }
}

function unsafe(path: string, reason: string): GitError {
  return new GitError("UNSAFE_PATH", `refusing to write '${path}': ${reason}`);
}
