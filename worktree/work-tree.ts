import type { ExtendedIndex } from "../index/extensions.js";
import type { IndexEntry } from "../index/index-entry.js";
import { type Awaitable, andThen } from "../lib/async.js";
import { isRegular, Mode } from "../lib/file-mode.js";
import type { FileStat } from "../lib/fs/file-system.js";
import { below, folderOf } from "../lib/fs/path.js";
import { groupBySpelling, looseSpelling } from "../lib/fs/safe-names.js";
import { encodeText, foldCase } from "../lib/text.js";
import type { Content } from "../odb/content.js";
import { readExtendedIndex } from "../repo/full-index.js";
import { type Repo, requireWorkTree } from "../repo/repo.js";
import { type Conversion, Converter } from "./convert/conversion.js";
import { fileContent } from "./file-content.js";
import { AttributeLookup } from "./rules/attribute-lookup.js";
import type { AttributeFile } from "./rules/attributes.js";
import { MODE_ATTRIBUTE, type Pathspec, type Traits } from "./rules/pathspec.js";
import { type RuleFile, readWorkTreeRules } from "./rules/rule-files.js";
import { TrackedPaths } from "./tracked-paths.js";

export const IGNORE_FILE = ".gitignore";

/** Whether a pathspec selects a path, as `Pathspec.selects` takes it. */
export type Selector = (path: string, isUntracked?: boolean) => Awaitable<boolean>;

/** A working tree and its index, for the length of one operation. Paths start from its root. */
export class WorkTree {
  readonly root: string;
  readonly converter: Converter;
  readonly paths: TrackedPaths;
  readonly #ignoresCase: boolean;
  readonly #trustsModes: boolean;
  readonly #trustsLinks: boolean;
  /** Git made symlinks, and the file system shows none: a browser leaves them out of a folder. */
  readonly #hidesLinks: boolean;
  readonly #realFolders = new Map([["", true]]);
  readonly #attributes: AttributeLookup;
  #spellings: Map<string, IndexEntry[]> | undefined;

  constructor(
    readonly repo: Repo,
    readonly index: ExtendedIndex,
  ) {
    const { config, context } = repo;
    this.root = requireWorkTree(repo);
    this.converter = new Converter(repo);
    this.#attributes = this.#lookUp([]);
    this.#ignoresCase = config.getBoolean("core.ignoreCase") ?? false;
    this.#trustsModes = config.getBoolean("core.fileMode") ?? true;
    const hasLinks = config.getBoolean("core.symlinks") ?? true;
    this.#trustsLinks = hasLinks && context.fs.readLink !== undefined;
    this.#hidesLinks = hasLinks && !this.#trustsLinks;
    this.paths = new TrackedPaths(index.entries, (path) => this.fold(path), context.limits);
  }

  static async open(repo: Repo): Promise<WorkTree> {
    requireWorkTree(repo);
    return new WorkTree(repo, await readExtendedIndex(repo));
  }

  fold(path: string): string {
    return this.#ignoresCase ? foldCase(path) : path;
  }

  tracked(path: string): IndexEntry | undefined {
    return this.paths.at(path);
  }

  /** The entries that some disk would take for this path. */
  spelledLike(path: string): readonly IndexEntry[] {
    this.#spellings ??= groupBySpelling(this.index.entries, (entry) => entry.path);
    return this.#spellings.get(looseSpelling(path)) ?? [];
  }

  hasTrackedIn(folder: string): boolean {
    return this.paths.hasFolder(folder);
  }

  absolute(path: string): string {
    return below(this.root, path);
  }

  /** What is at a path. Behind a symlink that replaced a folder there is nothing. */
  async stat(path: string): Promise<FileStat | undefined> {
    return (await this.isRealFolder(folderOf(path))) ? this.statInRealFolder(path) : undefined;
  }

  /** The same where `isRealFolder` has said yes to the path's folder. */
  statInRealFolder(path: string): Awaitable<FileStat | undefined> {
    const stat = this.repo.context.fs.stat(this.absolute(path));
    return this.#hidesLinks ? andThen(stat, (found) => found ?? this.#hiddenLink(path)) : stat;
  }

  /** Whether this and every name above it is a folder on the disk, and no symlink to one. */
  isRealFolder(path: string): Awaitable<boolean> {
    return this.#realFolders.get(path) ?? this.#examineFolder(path);
  }

  /** The topmost of the names above a path that is no folder on the disk, if any. */
  async nonFolderAbove(path: string): Promise<string | undefined> {
    if (await this.isRealFolder(folderOf(path))) return undefined;
    return foldersAbove(path).find((folder) => !this.#realFolders.get(folder));
  }

  /** The mode that git would stage a file or symlink with. What the disk cannot tell, the index does. */
  modeOf(stat: FileStat, staged: IndexEntry | undefined): number {
    if (stat.kind === "symlink" || (staged?.mode === Mode.symlink && !this.#trustsLinks)) return Mode.symlink;
    if (this.#trustsModes && stat.executable !== undefined) return stat.executable ? Mode.executable : Mode.file;
    return staged && isRegular(staged.mode) ? staged.mode : Mode.file;
  }

  /** A file's bytes or a symlink's target, as on disk. `undefined` if it is no longer what `stat` says. */
  async content(path: string, stat: Pick<FileStat, "kind">): Promise<Content | undefined> {
    const { fs } = this.repo.context;
    if (stat.kind !== "symlink") return fileContent(fs, this.absolute(path), { noFollow: true });
    const staged = this.#hidesLinks && this.tracked(path);
    if (staged) return { data: await this.repo.objects.readBlob(staged.id) };
    const target = await fs.readLink?.(this.absolute(path));
    return target === undefined ? undefined : { data: encodeText(target) };
  }

  async conversionOf(path: string): Promise<Conversion> {
    return this.converter.conversionOf(await this.#attributes.of(path));
  }

  /** Applies a pathspec to the paths here. */
  selector(pathspec: Pathspec): Selector {
    const traitsOf = this.traitsFor(pathspec);
    return (path: string, isUntracked?: boolean): Awaitable<boolean> =>
      traitsOf?.(path, isUntracked).then((traits) => pathspec.selects(path, isUntracked, traits)) ??
      pathspec.selects(path, isUntracked);
  }

  /** Looks up what a pathspec's magic `attr` asks about a path, if it has that magic. */
  traitsFor({ attributeNames }: Pathspec): ((path: string, isUntracked?: boolean) => Promise<Traits>) | undefined {
    if (attributeNames.length === 0) return undefined;
    const lookup = this.#lookUp(attributeNames);
    return async (path: string, isUntracked = false): Promise<Traits> => {
      const plain = path.replace(/\/$/, "");
      return {
        // To git's attributes, a tracked submodule is no folder.
        attributes: await lookup.of(plain, isUntracked && plain !== path),
        mode: attributeNames.includes(MODE_ATTRIBUTE) ? await this.#modeOnDisk(plain) : undefined,
      };
    };
  }

  /** A rule file on disk or else, if `accepts` takes its entry, in the index. */
  async ruleFile(name: string, accepts: (entry: IndexEntry) => boolean): Promise<RuleFile & AttributeFile> {
    const file = (await this.stat(name)) ? await readWorkTreeRules(this.repo, name) : { name, bytes: undefined };
    const staged = this.tracked(name);
    if (file.bytes || !staged || !isRegular(staged.mode) || !accepts(staged)) return file;
    const { objects } = this.repo;
    return {
      name,
      bytes: (await objects.has(staged.id)) ? await objects.readBlob(staged.id) : undefined,
      inTree: true,
    };
  }

  /** A sparse checkout may leave it off the disk, and then the staged one counts. */
  ignoreFileIn(folder: string): Promise<RuleFile> {
    return this.ruleFile(below(folder, IGNORE_FILE), ({ skipWorktree }) => skipWorktree);
  }

  #lookUp(wanted: readonly string[]): AttributeLookup {
    return new AttributeLookup(this.repo, (name) => this.ruleFile(name, () => true), wanted);
  }

  async #modeOnDisk(path: string): Promise<number | undefined> {
    const stat = await this.stat(path);
    if (stat?.kind !== "directory") return stat && this.modeOf(stat, this.tracked(path));
    const isNested = this.tracked(path)?.mode === Mode.gitlink || (await this.stat(`${path}/.git`));
    return isNested ? Mode.gitlink : Mode.tree;
  }

  #hiddenLink(path: string): FileStat | undefined {
    const staged = this.tracked(path);
    const isLink = staged?.mode === Mode.symlink && !staged.skipWorktree;
    return isLink ? { kind: "symlink", size: staged.stat.size } : undefined;
  }

  async #examineFolder(path: string): Promise<boolean> {
    const unknown: string[] = [];
    let known = path;
    for (; !this.#realFolders.has(known); known = folderOf(known)) unknown.push(known);
    let isReal = this.#realFolders.get(known) === true;
    for (const folder of unknown.reverse()) {
      isReal &&= (await this.repo.context.fs.stat(this.absolute(folder)))?.kind === "directory";
      this.#realFolders.set(folder, isReal);
    }
    return isReal;
  }
}

/** "a/b/c" gives "", "a" and "a/b". */
export function foldersAbove(path: string): string[] {
  return ["", ...Array.from(path.matchAll(/\//g), ({ index }) => path.slice(0, index))];
}

/** A submodule counts as a folder, both to a pathspec and in the order of an archive. */
export function slashedPath({ path, mode }: { path: string; mode: number }): string {
  return mode === Mode.gitlink ? `${path}/` : path;
}
