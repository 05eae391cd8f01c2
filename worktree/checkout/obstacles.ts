// What on the disk a checkout would destroy.
import type { IndexEntry } from "../../index/index-entry.js";
import { Mode } from "../../lib/file-mode.js";
import type { FileStat } from "../../lib/fs/file-system.js";
import { below } from "../../lib/fs/path.js";
import { groupBySpelling, looseSpelling } from "../../lib/fs/safe-names.js";
import { hashOf, piecesOf, sizeOf } from "../../odb/content.js";
import { ChangeDetector } from "../file-changes.js";
import { IgnoreRules } from "../rules/ignore-rules.js";
import { foldersAbove, type WorkTree } from "../work-tree.js";
import type { FileSource } from "./file-source.js";
import type { TargetFile } from "./target.js";

/** Something on the disk, spelled as it is there. */
interface Found {
  readonly path: string;
  readonly stat: FileStat;
}

export interface Survey {
  readonly tree: WorkTree;
  readonly source: FileSource;
  readonly writes: readonly TargetFile[];
  /** The tracked paths whose files go or are replaced. They answer for themselves, through `checkTracked`. */
  readonly leaving: ReadonlySet<string>;
  readonly force: boolean;
  /** Whether an earlier run was cut short, and may have left files and parts of files. */
  readonly resumes: boolean;
}

/** Sorts what is in the way into what must stay, and so blocks the checkout, and what may go. It changes nothing. */
export class Obstacles {
  readonly blocked = new Set<string>();
  /** Files that are ignored, or that force overrides. */
  readonly files = new Set<string>();
  /** Folders that stand where a file is to be, and those inside them. */
  readonly folders = new Set<string>();
  readonly #tree: WorkTree;
  readonly #changes: ChangeDetector;
  readonly #nonFolders = new Map<string, FileStat | undefined>();
  readonly #listings = new Map<string, Set<string>>();
  readonly #rules = new Map<string, IgnoreRules | "ignored">();
  /** By loose spelling. Empty unless the checkout resumes. */
  readonly #begun: Map<string, TargetFile[]>;

  constructor(private readonly survey: Survey) {
    this.#tree = survey.tree;
    this.#changes = new ChangeDetector(survey.tree);
    this.#begun = groupBySpelling(survey.resumes ? survey.writes : [], ({ path }) => path);
  }

  /** A file that is to go or be replaced must be as the index has it, or be missing. Of a conflict, the index has no file. */
  async checkTracked(entry: IndexEntry): Promise<void> {
    const { force, resumes } = this.survey;
    if (force || entry.mode === Mode.gitlink || entry.stage > 0) return;
    const found = await this.#firstInTheWay(entry.path);
    if (!found) return;
    const isReplaced = found.path !== entry.path || found.stat.kind === "directory";
    const isSafe = isReplaced
      ? resumes || found.stat.kind === "symlink"
      : (await isUnchanged(this.#tree, this.#changes, entry, found.stat)) || (await this.#isBegun(found));
    if (!isSafe) this.blocked.add(entry.path);
  }

  /** A path that has left the index but not the disk would be taken for deleted from here on. */
  async checkUnstaged(path: string): Promise<void> {
    const stat = await this.#tree.stat(path);
    if (!stat || stat.kind === "directory" || this.#tree.tracked(path)) return;
    if (!(await this.#isIgnored(path)) && !(await this.#isBegun({ path, stat }))) this.blocked.add(path);
  }

  /** Looks at whatever holds the place of a file, or of a folder above it. */
  async checkPlace({ path, mode }: TargetFile): Promise<void> {
    const found = await this.#firstInTheWay(path);
    if (!found) return;
    if (found.stat.kind !== "directory") {
      if (!this.survey.leaving.has(found.path)) await this.#judge({ ...found, path: await this.#spelling(found.path) });
    } else if (mode !== Mode.gitlink) await this.#judgeFolder(await this.#spelling(path));
  }

  async #judgeFolder(root: string): Promise<void> {
    const tree = this.#tree;
    const folders = [root];
    for (const folder of folders) {
      const names = [...(await this.#list(folder))];
      // No force is worth a repository's history.
      if (names.some((name) => looseSpelling(name) === ".git")) {
        this.blocked.add(`${folder}/`);
        continue;
      }
      this.folders.add(folder);
      for (const path of names.map((name) => below(folder, name))) {
        const stat = await tree.stat(path);
        if (stat?.kind === "directory") folders.push(path);
        else if (stat) await this.#judge({ path, stat });
      }
    }
  }

  async #judge(found: Found): Promise<void> {
    const { path, stat } = found;
    const { leaving, force } = this.survey;
    const tracked = this.#tree.tracked(path) ?? (await this.#trackedByOtherName(path));
    const isFile = tracked && tracked.mode !== Mode.gitlink;
    if (isFile && leaving.has(tracked.path)) return;
    // A file that stays tracked is in the way only where the disk takes its name for a new one.
    const mayGo =
      force ||
      (isFile ? await isUnchanged(this.#tree, this.#changes, tracked, stat) : await this.#isIgnored(path)) ||
      (await this.#isBegun(found));
    if (!mayGo) this.blocked.add(path);
    else if (!isFile) this.files.add(path);
  }

  /** The entry whose file this is, on a disk that folds more than `core.ignoreCase` says. */
  async #trackedByOtherName(path: string): Promise<IndexEntry | undefined> {
    for (const entry of this.#tree.spelledLike(path))
      if ((await this.#tree.stat(entry.path)) && (await this.#spelling(entry.path)) === path) return entry;
    return undefined;
  }

  /** What is at the path itself, or else the file or symlink that stands where a folder above it should. */
  async #firstInTheWay(path: string): Promise<Found | undefined> {
    const stat = await this.#tree.stat(path);
    if (stat) return { path, stat };
    const above = await this.#tree.nonFolderAbove(path);
    if (above === undefined) return undefined;
    if (!this.#nonFolders.has(above)) this.#nonFolders.set(above, await this.#tree.stat(above));
    const blocker = this.#nonFolders.get(above);
    return blocker && { path: above, stat: blocker };
  }

  /** How the disk spells a path that it has. */
  async #spelling(path: string): Promise<string> {
    let spelled = "";
    for (const name of path.split("/")) {
      const names = await this.#list(spelled);
      const loose = looseSpelling(name);
      spelled = below(spelled, names.has(name) ? name : ([...names].find((n) => looseSpelling(n) === loose) ?? name));
    }
    return spelled;
  }

  async #list(folder: string): Promise<Set<string>> {
    const known = this.#listings.get(folder);
    if (known) return known;
    const entries = await this.#tree.repo.context.fs.readDirectory(this.#tree.absolute(folder));
    const names = new Set(entries?.map(({ name }) => name));
    this.#listings.set(folder, names);
    return names;
  }

  async #isIgnored(path: string): Promise<boolean> {
    let rules: IgnoreRules | "ignored" | undefined;
    for (const folder of foldersAbove(path)) {
      rules = this.#rules.get(folder) ?? (await this.#rulesIn(folder, rules));
      this.#rules.set(folder, rules);
    }
    return rules === "ignored" || rules?.ignores(path, false) === true;
  }

  async #rulesIn(folder: string, above: IgnoreRules | "ignored" | undefined): Promise<IgnoreRules | "ignored"> {
    if (above === "ignored" || above?.ignores(folder, true)) return "ignored";
    const outer = above ?? (await IgnoreRules.outer(this.#tree.repo));
    return outer.with(folder && `${folder}/`, await this.#tree.ignoreFileIn(folder));
  }

  /** Whether a file holds what is to be written there, or the start of it. Nothing is lost by replacing that. */
  async #isBegun({ path, stat }: Found): Promise<boolean> {
    const { codec } = this.#tree.repo.context;
    for (const file of this.#begun.get(looseSpelling(path)) ?? []) {
      const present = file.mode === Mode.gitlink ? undefined : await this.#tree.content(path, stat);
      if (!present) continue;
      const start = codec.createHasher("sha256");
      let left = sizeOf(present);
      for await (const { data } of piecesOf(await this.survey.source.contentOf(file))) {
        start.update(data.subarray(0, left));
        left -= Math.min(left, data.length);
        if (left === 0) break;
      }
      if (start.digest() === (await hashOf(present, codec.createHasher("sha256")))) return true;
    }
    return false;
  }
}

/** Whether what is on the disk is an entry's file, with its mode and its content. */
export async function isUnchanged(
  tree: WorkTree,
  changes: ChangeDetector,
  entry: IndexEntry,
  stat: FileStat | undefined,
): Promise<boolean> {
  if (entry.mode === Mode.gitlink) return stat?.kind === "directory";
  if (!stat || stat.kind === "directory" || stat.kind === "other" || entry.intentToAdd) return false;
  return tree.modeOf(stat, entry) === entry.mode && !(await changes.contentDiffers(entry, stat));
}
