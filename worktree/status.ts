import type { CacheTree } from "../index/extensions.js";
import type { IndexEntry } from "../index/index-entry.js";
import { type Awaitable, andThen, isPending, pacer } from "../lib/async.js";
import { parseBoolean } from "../lib/config/config.js";
import { isRegular, Mode } from "../lib/file-mode.js";
import type { FileStat } from "../lib/fs/file-system.js";
import { below } from "../lib/fs/path.js";
import { enforce } from "../lib/limits.js";
import { compareText } from "../lib/text.js";
import { peel } from "../odb/peel.js";
import type { Repo } from "../repo/repo.js";
import { Gitmodules, ignoreSetting, openNested } from "../repo/submodules.js";
import { entryAt } from "../repo/trees/tree-path.js";
import { type WalkedEntry, walkTreeId } from "../repo/trees/tree-walk.js";
import { ChangeDetector } from "./file-changes.js";
import { Pathspec } from "./rules/pathspec.js";
import { TrackedStats } from "./tracked-stats.js";
import { isListed, isRepository, listUntracked } from "./untracked.js";
import { foldersAbove, slashedPath, WorkTree } from "./work-tree.js";

/** A letter of `git status --porcelain`: unchanged, modified, type changed, added, deleted, unmerged, untracked. */
export type StatusCode = " " | "M" | "T" | "A" | "D" | "U" | "?";

/** One line of `git status --porcelain --no-renames`. */
export interface StatusEntry {
  /** From the root of the working tree. An untracked folder's ends in a slash. */
  readonly path: string;
  /** The first letter: the index against HEAD. */
  readonly index: StatusCode;
  /** The second letter: the disk against the index. */
  readonly workTree: StatusCode;
}

/** Options of `status`. */
export interface StatusOptions {
  /** "all" lists each untracked file, "normal" a wholly untracked folder as one, and "no" none. The default is git's. */
  untrackedFiles?: "all" | "normal" | "no";
  /** Pathspecs that limit what is listed. */
  paths?: readonly string[];
  /** The folder that `paths` start from. Default: the root. */
  subfolder?: string;
  /** Stops the work, which then fails with the signal's reason. */
  signal?: AbortSignal;
}

const GITMODULES = ".gitmodules";
/** By which of base (1), ours (2) and theirs (4) the index holds. */
const CONFLICTS = ["", "DD", "AU", "UD", "UA", "DU", "AA", "UU"];

export async function status(repo: Repo, options: StatusOptions = {}): Promise<StatusEntry[]> {
  return statusAt(repo, options, 0);
}

async function statusAt(repo: Repo, options: StatusOptions, depth: number): Promise<StatusEntry[]> {
  enforce(repo.context.limits, "maxSubmoduleDepth", depth, "the nesting of submodules");
  const { paths, signal } = options;
  const untrackedFiles = options.untrackedFiles ?? configuredUntracked(repo);
  const tree = await WorkTree.open(repo);
  const pathspec = new Pathspec(repo, paths, options.subfolder, true);
  const isSelected = await selection(tree, pathspec, signal);
  const disk = new DiskComparison(tree, { untrackedFiles, signal }, depth);
  const isExamined = (entry: IndexEntry): boolean => isSelected(entry) && disk.looksAt(entry);
  return TrackedStats.during(tree, isExamined, signal, async (stats) => {
    const untracked =
      untrackedFiles === "no" ? [] : await untrackedPaths(tree, pathspec, untrackedFiles === "normal", signal);
    const changes = await trackedChanges(tree, pathspec, isSelected, (entry) => disk.codeOf(entry, stats), signal);
    if (disk.files.unfiltered.length > 0) {
      repo.context.warn("FILTER_NOT_RUN", "compared without their filter, which is never run", disk.files.unfiltered);
    }
    return changes
      .sort((a, b) => compareText(a.path, b.path))
      .concat(untracked.map((path) => ({ path, index: "?", workTree: "?" })));
  });
}

async function trackedChanges(
  tree: WorkTree,
  pathspec: Pathspec,
  isSelected: (entry: IndexEntry) => boolean,
  onDisk: (entry: IndexEntry) => Awaitable<StatusCode>,
  signal: AbortSignal | undefined,
): Promise<StatusEntry[]> {
  const head = await tree.repo.refs.resolve("HEAD");
  const root = head && (await peel(tree.repo.objects, head, "tree", "HEAD"));
  const { committed, unchangedFolders } = await readCommitted(tree, root);
  const selects = tree.selector(pathspec);
  const pace = pacer(signal);
  const conflicts = new Map<string, number>();
  const changes: StatusEntry[] = [];
  for (const { folder, entries } of tree.paths.runs) {
    await pace();
    const isAsCommitted = unchangedFolders.has(folder);
    for (const entry of entries) {
      const { path, stage } = entry;
      const before = isAsCommitted ? (entry.intentToAdd ? undefined : entry) : committed.get(path);
      if (!isAsCommitted) committed.delete(path);
      if (!isSelected(entry)) continue;
      if (stage > 0) {
        conflicts.set(path, (conflicts.get(path) ?? 0) | (1 << (stage - 1)));
        continue;
      }
      const found = onDisk(entry);
      const index = stagedCode(before, entry);
      const workTree = isPending(found) ? await found : found;
      if (index !== " " || workTree !== " ") changes.push({ path, index, workTree });
    }
  }
  for (const [path, sides] of conflicts) {
    const [index, workTree] = [...CONFLICTS[sides]] as StatusCode[];
    changes.push({ path, index, workTree });
  }
  for (const entry of committed.values())
    if (await selects(slashedPath(entry))) changes.push({ path: entry.path, index: "D", workTree: " " });
  return changes;
}

/** Applies a pathspec to all of the index at once, since its magic `attr` has to wait for files. */
async function selection(
  tree: WorkTree,
  pathspec: Pathspec,
  signal: AbortSignal | undefined,
): Promise<(entry: IndexEntry) => boolean> {
  if (pathspec.selectsAll) return () => true;
  const [selects, pace] = [tree.selector(pathspec), pacer(signal)];
  const selected = new Set<IndexEntry>();
  for (const entry of tree.index.entries) {
    await pace();
    if (await selects(slashedPath(entry))) selected.add(entry);
  }
  return (entry) => selected.has(entry);
}

function configuredUntracked({ config }: Repo): "all" | "normal" | "no" {
  const setting = config.get("status.showUntrackedFiles") ?? "normal";
  return setting === "all" ? setting : parseBoolean(setting) === false ? "no" : "normal";
}

/** A tree's files, but for the folders that the index's cache of trees shows to be the same as the tree's. */
export async function readCommitted(
  { repo, index }: WorkTree,
  root: string | null | undefined,
): Promise<{ committed: Map<string, WalkedEntry>; unchangedFolders: Set<string> }> {
  const committed = new Map<string, WalkedEntry>();
  const unchangedFolders = new Set<string>();
  const cached = new Map<string, CacheTree>(index.cacheTree ? [["", index.cacheTree]] : []);
  for (const [path, { children }] of cached) for (const child of children) cached.set(below(path, child.name), child);
  const enter = ({ path, id }: Pick<WalkedEntry, "path" | "id">): boolean => {
    if (cached.get(path)?.id !== id) return true;
    const inside = [path];
    for (const folder of inside) {
      unchangedFolders.add(folder);
      for (const { name } of cached.get(folder)?.children ?? []) inside.push(below(folder, name));
    }
    return false;
  };
  if (root && enter({ path: "", id: root })) {
    for await (const entry of walkTreeId(repo, root, { enter }))
      if (entry.type !== "tree") committed.set(entry.path, entry);
  }
  return { committed, unchangedFolders };
}

function modeChange(before: number, after: number): StatusCode {
  return before === after ? " " : isRegular(before) && isRegular(after) ? "M" : "T";
}

function stagedCode(before: { mode: number; id: string } | undefined, entry: IndexEntry): StatusCode {
  if (entry.intentToAdd) return before ? "D" : " ";
  if (!before) return "A";
  return before.mode === entry.mode && before.id !== entry.id ? "M" : modeChange(before.mode, entry.mode);
}

class DiskComparison {
  readonly files: ChangeDetector;
  /** In a sparse checkout, a file that is there after all counts again. */
  readonly #isSparse: boolean;
  readonly #pace: ReturnType<typeof pacer>;
  #gitmodules: Gitmodules | undefined;

  constructor(
    private readonly tree: WorkTree,
    private readonly options: StatusOptions,
    private readonly depth: number,
  ) {
    this.files = new ChangeDetector(tree);
    this.#pace = pacer(options.signal);
    this.#isSparse = tree.repo.config.getBoolean("core.sparseCheckout") ?? false;
  }

  looksAt({ stage, assumeUnchanged, skipWorktree }: IndexEntry): boolean {
    return stage === 0 && !assumeUnchanged && (!skipWorktree || this.#isSparse);
  }

  /** On a disk, it makes no promise for a file whose stat data is as it was. */
  codeOf(entry: IndexEntry, stats: TrackedStats): Awaitable<StatusCode> {
    if (!this.looksAt(entry)) return " ";
    return andThen(stats.of(entry), (stat) =>
      stat && this.#isAsStaged(entry, stat) ? " " : this.#compare(entry, stat),
    );
  }

  #isAsStaged(entry: IndexEntry, stat: FileStat): boolean {
    const isFile = stat.kind === "file" && !entry.intentToAdd;
    return isFile && this.tree.modeOf(stat, entry) === entry.mode && this.files.isClean(entry, stat);
  }

  async #compare(entry: IndexEntry, stat: FileStat | undefined): Promise<StatusCode> {
    const { tree } = this;
    await this.#pace();
    if (!stat) return entry.skipWorktree ? " " : "D";
    if (stat.kind === "directory") {
      const nested = (await isRepository(tree, entry.path)) ? await openNested(tree.repo, entry.path) : undefined;
      const head = await nested?.refs.resolve("HEAD");
      if (entry.mode !== Mode.gitlink) return head ? "T" : "D";
      return nested && (await this.#submoduleDiffers(entry, nested, head ?? entry.id)) ? "M" : " ";
    }
    if (entry.intentToAdd) return "A";
    const change = modeChange(entry.mode, tree.modeOf(stat, entry));
    return change === " " && (stat.kind === "other" || (await this.files.contentDiffers(entry, stat))) ? "M" : change;
  }

  async #submoduleDiffers({ path, id }: IndexEntry, nested: Repo, head: string): Promise<boolean> {
    const { config } = this.tree.repo;
    this.#gitmodules ??= new Gitmodules(await gitmodulesOf(this.tree));
    const ignore = ignoreSetting(config, this.#gitmodules, path);
    if (ignore === "all") return false;
    if (head !== id || ignore === "dirty") return head !== id;
    const untrackedFiles = ignore === "untracked" || this.options.untrackedFiles === "no" ? "no" : undefined;
    return (await statusAt(nested, { ...this.options, untrackedFiles }, this.depth + 1)).length > 0;
  }
}

/** The file on disk, else the staged one, else HEAD's. While it has a conflict, git goes without. */
export async function gitmodulesOf(tree: WorkTree): Promise<Uint8Array | undefined> {
  const { repo } = tree;
  if (tree.tracked(GITMODULES)?.stage) return undefined;
  const { bytes } = await tree.ruleFile(GITMODULES, () => true);
  const head = bytes ? undefined : await repo.refs.resolve("HEAD");
  const committed = head
    ? await entryAt(repo.objects, await peel(repo.objects, head, "tree", "HEAD"), GITMODULES)
    : undefined;
  return committed && isRegular(committed.mode) ? repo.objects.readBlob(committed.id) : bytes;
}

async function untrackedPaths(
  tree: WorkTree,
  pathspec: Pathspec,
  collapse: boolean,
  signal?: AbortSignal,
): Promise<string[]> {
  const paths = new Set<string>();
  const selects = tree.selector(pathspec);
  const outermost = async (path: string): Promise<string> => {
    for (const folder of foldersAbove(path))
      if (folder && !tree.hasTrackedIn(folder) && (await selects(`${folder}/`, true))) return `${folder}/`;
    return path;
  };
  for (const { path, kind } of await listUntracked(tree, { pathspec, signal })) {
    const shown = collapse ? await outermost(path) : path;
    if (isListed(tree, { path: shown, kind })) paths.add(shown);
  }
  return [...paths];
}
