import { resolveTree } from "../../history/revisions/resolve-revision.js";
import type { IndexDraft } from "../../index/index-draft.js";
import { checkList, checkText } from "../../lib/arguments.js";
import { GitError } from "../../lib/errors.js";
import { writable } from "../../lib/host.js";
import type { Progress } from "../../lib/progress.js";
import type { Warning } from "../../lib/warnings.js";
import { placeOf } from "../../refs/change-refs.js";
import { type Repo, requireWorkTree } from "../../repo/repo.js";
import { clearUnfinished, readUnfinished } from "../../repo/unfinished.js";
import { Pathspec } from "../rules/pathspec.js";
import { changeIndex } from "../staging/edit-index.js";
import type { IndexEditor } from "../staging/index-editor.js";
import { slashedPath, WorkTree } from "../work-tree.js";
import { applyPlan, cacheTrees } from "./apply.js";
import { isSameHead, readNote, removeNote, writeNote } from "./checkout-note.js";
import {
  branchTip,
  type Destination,
  findDestination,
  type Head,
  mergeBaseNamed,
  moveHead,
  spellOut,
} from "./destination.js";
import type { FetchLfs } from "./file-source.js";
import { planFiles, planSwitch, refuseConflicts } from "./plan.js";
import { type Target, type TargetFile, targetOf } from "./target.js";

/** Options of `checkout`. */
export interface CheckoutOptions {
  /** A branch, "-" for the one before, or any commit. Default "HEAD", or with `paths` the index. */
  rev?: string;
  /** Pathspecs. Only these files are restored, over any local changes, and HEAD stays. */
  paths?: readonly string[];
  /** The folder that `paths` start from. It is not removed for being empty. Default: the root. */
  subfolder?: string;
  /** Makes a branch of this name at `rev`, and switches to it. */
  newBranch?: string;
  /** Detaches HEAD even where `rev` is a branch. */
  detach?: boolean;
  /** Throws away local changes, an unfinished merge, and untracked files that are in the way. */
  force?: boolean;
  /** Stops the work. If files have changed by then, the same call again finishes it. */
  signal?: AbortSignal;
  /** Called after each file that is written. */
  onProgress?: (progress: Progress) => void;
  /** Hears this call's warnings, in place of the repository's `onWarning`. */
  onWarning?: (warning: Warning) => void;
}

/** Where HEAD is after a checkout. */
export interface CheckoutResult {
  /** In full, such as "refs/heads/main". `null` if HEAD is detached. */
  readonly branch: string | null;
  /** `null` on a branch that has no commit yet. */
  readonly commit: string | null;
}

/** What only a caller inside gitbale can give. */
export interface InternalCheckoutOptions extends CheckoutOptions {
  readonly fetchLfs?: FetchLfs;
}

export async function checkout(repo: Repo, options: InternalCheckoutOptions = {}): Promise<CheckoutResult> {
  const { rev, paths = [], newBranch, detach } = options;
  requireWorkTree(repo);
  checkText("rev", rev ?? "");
  checkText("newBranch", newBranch ?? "");
  checkList("paths", paths);
  for (const path of paths) checkText("each of paths", path);
  if ([paths.length > 0, newBranch !== undefined, detach].filter(Boolean).length > 1)
    throw new GitError("INVALID_ARGUMENT", "a checkout takes only one of paths, newBranch and detach");
  // An empty list of files to restore must not turn into a switch, least of all a forced one.
  const isRestore = options.paths !== undefined && newBranch === undefined && !detach;
  const { name, id } = await (isRestore ? restoreFiles(repo, options) : switchHead(repo, options));
  return { branch: name === "HEAD" ? null : name, commit: id };
}

async function switchHead(repo: Repo, options: InternalCheckoutOptions): Promise<Head> {
  placeOf(repo.refs, "HEAD");
  // HEAD moves while the index is locked, or a commit could come in between and record one with the other's files.
  const { to } = await changeIndex(
    repo,
    ({ original, draft }) => switchFiles(new WorkTree(repo, original), draft, options),
    {
      writesFiles: true,
      async beforeCommit({ head, to }: Move): Promise<void> {
        await moveHead(repo, head, to);
        await clearUnfinished(repo, writable(repo.context));
      },
    },
  );
  await removeNote(repo);
  return to;
}

interface Move {
  readonly head: Head;
  readonly to: Destination;
}

async function switchFiles(tree: WorkTree, draft: IndexDraft, options: InternalCheckoutOptions): Promise<Move> {
  const { repo } = tree;
  const { newBranch, detach = false, force, signal } = options;
  const head = await repo.refs.follow("HEAD");
  const request = JSON.stringify([options.rev ?? "HEAD", newBranch, detach]);
  const earlier = await readNote(repo, head);
  const note = earlier?.request === request ? earlier : undefined;
  if (earlier && !note) {
    const effect = "what it had done may look like local changes and untracked files";
    repo.context.warn("SKIPPED_FILES", `a checkout of '${earlier.rev}' was cut short, and ${effect}`);
  }
  const resumes = note !== undefined;
  const rev = note?.rev ?? (await spellOut(repo, options.rev ?? "HEAD"));
  const from = note?.from ?? head;
  const hasMoved = !isSameHead(from, head);
  const to = hasMoved ? head : await findDestination(repo, head, { rev, newBranch, detach, resumes });
  const { merged } = await readUnfinished(repo);
  if (merged.length > 0 && !force) {
    refuseConflicts(tree.index.entries);
    throw new GitError("UNMERGED_PATHS", "a merge is unfinished; commit it, or drop it with force", { paths: [] });
  }
  // Without an index, as in a new clone, nothing has been checked out or deleted yet.
  const isFirst = !(await repo.context.fs.stat(repo.indexFile));
  const wanted = await filesOf(repo, to.id);
  const old = isFirst || force ? new Map() : from.id === to.id ? wanted : await filesOf(repo, from.id);
  const plan = await planSwitch(tree, old, wanted, { force, resumes, signal });
  await applyPlan(plan, draft, { ...options, onStart: () => writeNote(repo, { request, rev, from, to }) });
  draft.forgetResolved();
  await cacheTrees(repo, draft);
  return { head, to };
}

async function filesOf(repo: Repo, commit: string | null): Promise<Target> {
  return targetOf(repo, commit && (await repo.objects.readCommit(commit)).tree);
}

async function filesAt(repo: Repo, rev: string): Promise<Target> {
  return targetOf(
    repo,
    await resolveTree(repo, (await branchTip(repo, rev)) ?? (await mergeBaseNamed(repo, rev)) ?? rev),
  );
}

async function restoreFiles(repo: Repo, options: InternalCheckoutOptions): Promise<Head> {
  if (options.paths?.length === 0) repo.context.warn("IGNORED_OPTION", "paths is empty, so nothing is checked out");
  else {
    const restore = async ({ original, draft }: IndexEditor): Promise<void> => {
      const tree = new WorkTree(repo, original);
      await applyPlan(await planFiles(tree, await selectFiles(tree, options), options), draft, options);
      await cacheTrees(repo, draft);
    };
    await changeIndex(repo, restore, { writesFiles: true });
  }
  return repo.refs.follow("HEAD");
}

async function selectFiles(tree: WorkTree, { rev, paths, subfolder, force }: CheckoutOptions): Promise<Target> {
  const { repo, index } = tree;
  const pathspec = new Pathspec(repo, paths, subfolder);
  const selects = tree.selector(pathspec);
  const inTree = rev === undefined ? undefined : await filesAt(repo, await spellOut(repo, rev));
  const files = new Map<string, TargetFile>();
  for (const file of inTree?.values() ?? index.entries) {
    const staged = tree.tracked(file.path);
    const isLeftOut = staged?.skipWorktree && staged.id === file.id;
    // A path that is only announced has no content to restore.
    if (!isLeftOut && (await selects(slashedPath(file))) && (inTree || !staged?.intentToAdd))
      files.set(file.path, file);
  }
  const [unmatched] = pathspec.unmatched;
  if (unmatched !== undefined) {
    for (const entry of index.entries) if (entry.skipWorktree) await selects(slashedPath(entry));
    const what = pathspec.unmatched.includes(unmatched)
      ? `no file in ${rev ?? "the index"}`
      : "only files that are outside the sparse checkout, or marked skip-worktree";
    throw new GitError("PATH_NOT_FOUND", `the pathspec '${unmatched}' matches ${what}`);
  }
  if (inTree) return files;
  const conflicts = index.entries.filter(({ path, stage }) => stage > 0 && files.has(path));
  if (!force) refuseConflicts(conflicts);
  const skipped = conflicts.map(({ path }) => path).filter((path) => files.delete(path));
  if (skipped.length > 0) repo.context.warn("SKIPPED_FILES", "these have conflicts, and stay as they are", skipped);
  return files;
}
