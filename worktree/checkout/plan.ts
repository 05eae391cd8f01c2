// Decides what a checkout changes, and touches nothing: https://git-scm.com/docs/git-read-tree#_two_tree_merge
import type { IndexEntry } from "../../index/index-entry.js";
import { pacer } from "../../lib/async.js";
import { GitError } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import { compareText } from "../../lib/text.js";
import { ChangeDetector } from "../file-changes.js";
import { newEntry } from "../staging/index-editor.js";
import { foldersAbove, type WorkTree } from "../work-tree.js";
import { FileSource } from "./file-source.js";
import { isUnchanged, Obstacles } from "./obstacles.js";
import { allFoldersOf, checkShape, isSame, type Target, type TargetFile } from "./target.js";

/** What is to be done to the disk and the index. Nothing of value is in its way. */
export interface CheckoutPlan {
  readonly tree: WorkTree;
  readonly source: FileSource;
  readonly writes: readonly TargetFile[];
  /** The entries whose files go, or are replaced by one of `writes`. */
  readonly leaving: readonly IndexEntry[];
  /** What else has to be cleared away. */
  readonly obstacles: Pick<Obstacles, "files" | "folders">;
  /** Whether it comes from `planFiles`. */
  readonly restoresPaths?: boolean;
}

export interface PlanOptions {
  /** Drops local changes, conflicts and untracked files that are in the way. */
  readonly force?: boolean;
  /** Whether the same checkout was cut short before. A file with the start of its new content is then no obstacle. */
  readonly resumes?: boolean;
  readonly signal?: AbortSignal;
}

/** What changes in the index, before the disk has been looked at. */
interface Changes {
  readonly writes: TargetFile[];
  readonly leaving: IndexEntry[];
  /** Paths whose staged changes would be lost. */
  readonly blocked: string[];
  /** Paths that are to have no file, and have none that is tracked now. */
  readonly unstaged: string[];
  /** Whose attribute files outrank those on the disk. */
  readonly rules: Target;
}

/** Plans the way from the files that HEAD has to others. Local changes stay, or else it fails with `LOCAL_CHANGES`. */
export async function planSwitch(
  tree: WorkTree,
  from: Target,
  to: Target,
  options: PlanOptions,
): Promise<CheckoutPlan> {
  const staysPut = from === to && !options.force;
  if (!staysPut) refuseSparse(tree);
  checkShape(to);
  if (!options.force) refuseConflicts(tree.index.entries);
  if (!options.force) return survey(tree, carryOver(tree, from, to), options);
  const changes = await overwrite(tree, to, options);
  await refuseHiddenEdits(tree, changes.leaving, options);
  return survey(tree, changes, options);
}

/**
 * Plans to make the index hold `to`, as `git reset --merge` does. What is staged goes, and so do conflicts. A change that
 * is not staged stays, or else it fails with `LOCAL_CHANGES`. `fileless` are paths that only the index is to get: an
 * untracked file there would pass for theirs.
 */
export async function planReset(
  tree: WorkTree,
  to: Target,
  fileless: string[],
  options: PlanOptions,
): Promise<CheckoutPlan> {
  refuseSparse(tree);
  checkShape(to);
  const isRight = (entry: IndexEntry | undefined): boolean =>
    entry?.stage === 0 && (entry.intentToAdd ? !to.has(entry.path) : isSame(entry, to.get(entry.path)));
  const staged = new Map(tree.index.entries.map((entry) => [entry.path, entry]));
  const writes = [...to.values()].filter(({ path }) => !isRight(staged.get(path)));
  const leaving = tree.index.entries.filter((entry) => !isRight(entry));
  return survey(tree, { writes, leaving, blocked: [], unstaged: fileless, rules: to }, options);
}

function refuseSparse({ repo }: WorkTree): void {
  if (repo.config.getBoolean("core.sparseCheckout"))
    throw new GitError("UNSUPPORTED", "this is a sparse checkout, which only git can switch to another commit");
}

/** No status shows an edit under skip-worktree, so nobody who asks for force can have meant it. Git refuses too. */
async function refuseHiddenEdits(tree: WorkTree, leaving: readonly IndexEntry[], options: PlanOptions): Promise<void> {
  if (options.resumes) return;
  const detector = new ChangeDetector(tree);
  const paths: string[] = [];
  for (const entry of leaving.filter(({ skipWorktree }) => skipWorktree)) {
    const stat = await tree.stat(entry.path);
    if (stat && !(await isUnchanged(tree, detector, entry, stat))) paths.push(entry.path);
  }
  if (paths.length === 0) return;
  const what = "even force does not drop changes to files marked skip-worktree";
  throw new GitError("LOCAL_CHANGES", `${what}: ${paths.join(", ")}`, { paths });
}

/** Plans to put these files in place, whatever is there. */
export async function planFiles(tree: WorkTree, files: Target, options: PlanOptions): Promise<CheckoutPlan> {
  checkShape(files);
  const { writes, leaving } = await overwrite(tree, files, options);
  const folders = allFoldersOf(files.keys());
  // A folder that becomes a submodule keeps its files.
  const becomesFile = (folder: string): boolean => files.has(folder) && files.get(folder)?.mode !== Mode.gitlink;
  const isDisplaced = ({ path }: IndexEntry): boolean =>
    files.has(path) || folders.has(path) || foldersAbove(path).some(becomesFile);
  const changes = { writes, leaving: leaving.filter(isDisplaced), blocked: [], unstaged: [], rules: files };
  return { ...(await survey(tree, changes, { ...options, force: true })), restoresPaths: true };
}

export function refuseConflicts(entries: readonly IndexEntry[]): void {
  const paths = [...new Set(entries.filter(({ stage }) => stage > 0).map(({ path }) => path))];
  if (paths.length > 0)
    throw new GitError("UNMERGED_PATHS", `the index has unresolved conflicts: ${paths.join(", ")}`, { paths });
}

function carryOver({ index }: WorkTree, from: Target, to: Target): Changes {
  const staged = new Map(index.entries.map((entry) => [entry.path, entry]));
  const rules = new Map<string, TargetFile>(staged);
  const changes: Changes = { writes: [], leaving: [], blocked: [], unstaged: [], rules };
  for (const path of new Set([...to.keys(), ...from.keys()])) {
    const [entry, old, wanted] = [staged.get(path), from.get(path), to.get(path)];
    if (!entry && !wanted) changes.unstaged.push(path);
    if (isSame(old, wanted) || isSame(entry, wanted)) continue;
    if (!isSame(entry, old)) {
      changes.blocked.push(path);
      continue;
    }
    if (entry) changes.leaving.push(entry);
    if (wanted) changes.writes.push(wanted);
    staged.delete(path);
    if (wanted) rules.set(path, wanted);
    else rules.delete(path);
  }
  // What stays staged cannot be a file where a new path needs a folder, nor the other way round.
  const written = new Set(changes.writes.map(({ path }) => path));
  const needed = allFoldersOf(written);
  for (const path of staged.keys()) {
    const clashes = !to.has(path) && (needed.has(path) || foldersAbove(path).some((folder) => written.has(folder)));
    if (clashes) changes.blocked.push(path);
  }
  return changes;
}

/** Makes the index and the disk hold `target` and nothing else that is tracked. Files that are right already stay. */
async function overwrite(tree: WorkTree, target: Target, { signal }: PlanOptions): Promise<Changes> {
  const detector = new ChangeDetector(tree);
  const pace = pacer(signal);
  const right = new Set<string>();
  for (const entry of tree.index.entries) {
    await pace();
    if (entry.stage > 0 || !isSame(entry, target.get(entry.path))) continue;
    if (entry.skipWorktree || (await isUnchanged(tree, detector, entry, await tree.stat(entry.path))))
      right.add(entry.path);
  }
  const isWrong = ({ path }: { path: string }): boolean => !right.has(path);
  const writes = [...target.values()].filter(isWrong);
  return { writes, leaving: tree.index.entries.filter(isWrong), blocked: [], unstaged: [], rules: target };
}

async function survey(tree: WorkTree, changes: Changes, options: PlanOptions): Promise<CheckoutPlan> {
  const { force = false, resumes = false, signal } = options;
  const { writes } = changes;
  // Before any of these paths is looked for on the disk.
  for (const { path, mode, id } of writes) newEntry(tree.repo, path, mode, id);
  const leaving = new Set(changes.leaving.map(({ path }) => path));
  const source = new FileSource(tree, changes.rules, leaving);
  const leavingFiles = new Set(changes.leaving.filter(({ mode }) => mode !== Mode.gitlink).map(({ path }) => path));
  const obstacles = new Obstacles({ tree, source, writes, leaving: leavingFiles, force, resumes });
  const pace = pacer(signal);
  for (const entry of changes.leaving) {
    await pace();
    await obstacles.checkTracked(entry);
  }
  for (const file of writes) {
    await pace();
    await obstacles.checkPlace(file);
  }
  for (const path of changes.unstaged) await obstacles.checkUnstaged(path);
  const paths = [...new Set([...changes.blocked, ...obstacles.blocked])].sort(compareText);
  if (paths.length > 0) {
    const what = force ? "nested repositories" : "local changes or untracked files";
    throw new GitError("LOCAL_CHANGES", `${what} are in the way: ${paths.join(", ")}`, { paths });
  }
  return { tree, source, writes, leaving: changes.leaving, obstacles };
}
