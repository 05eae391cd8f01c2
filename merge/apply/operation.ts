// What every merge, cherry-pick, revert, rebase and abort does: decide with the index locked, and only then change the
// files, the state in the git directory, the refs and the index, in that order.
import type { IndexDraft } from "../../index/index-draft.js";
import { throwIfAborted } from "../../lib/async.js";
import { within } from "../../lib/errors.js";
import { HASHES } from "../../lib/object-id.js";
import type { Progress } from "../../lib/progress.js";
import { inBatch } from "../../odb/batch.js";
import { placeOf } from "../../refs/change-refs.js";
import { type Repo, requireWorkTree } from "../../repo/repo.js";
import { applyPlan, cacheTrees } from "../../worktree/checkout/apply.js";
import {
  type CheckoutNote,
  isSameHead,
  readNote,
  removeNote,
  writeNote,
} from "../../worktree/checkout/checkout-note.js";
import type { Head } from "../../worktree/checkout/destination.js";
import { type CheckoutPlan, planReset, planSwitch } from "../../worktree/checkout/plan.js";
import { type ConflictSide, type Target, targetOf } from "../../worktree/checkout/target.js";
import { changeIndex } from "../../worktree/staging/edit-index.js";
import { type IndexEditor, newEntry } from "../../worktree/staging/index-editor.js";
import { WorkTree } from "../../worktree/work-tree.js";
import type { MergeConflict } from "../conflict.js";
import { checkHeadMove, type HeadMove, moveHead } from "./move-head.js";
import { checkMarks, isRebasing, type Marks, writeMarks } from "./state-files.js";

/** How things stand, with the index locked. */
export interface Site {
  readonly repo: Repo;
  readonly head: Head;
  readonly tree: WorkTree;
  readonly index: IndexEditor;
  /** The note of an earlier operation that ended after it had begun to change files. */
  readonly cutShort: CheckoutNote | undefined;
}

/** What the index and the working tree are to hold. */
export interface NewFiles {
  readonly tree: string;
  readonly conflicts?: readonly MergeConflict[];
  /** Staged changes against this tree stay. Without it, the index comes to hold just `tree`. */
  readonly carriesOver?: string;
  /** Drops changes that are not staged, and untracked files that are in the way. */
  readonly force?: boolean;
  /** What else must be the same for a later call to count as this one again. */
  readonly basis?: string;
}

export interface Outcome<T> {
  readonly result: T;
  readonly files?: NewFiles;
  /** New values of refs such as ORIG_HEAD. */
  readonly marks?: Marks;
  /** Writes the state that a later call needs. */
  readonly record?: () => Promise<void>;
  readonly move?: HeadMove;
  /** Removes the state that has ended. */
  readonly tidy?: () => Promise<void>;
}

export interface Operation<T> {
  /** Refuses what must not be there. Not asked of a call that repeats one that was cut short, whose traces those are. */
  readonly guard?: (site: Site) => Promise<void>;
  /** May store objects, and changes nothing else. */
  readonly decide: (site: Site) => Promise<Outcome<T>>;
  readonly signal?: AbortSignal;
  /** Hears of each file that is written. */
  readonly onProgress?: (progress: Progress) => void;
}

interface Decided<T> {
  readonly head: Head;
  /** Left out where the index only had to catch up with HEAD. */
  readonly outcome?: Outcome<T>;
}

/** Tells the note of an operation from that of a checkout. */
const REQUEST = "merging ";

export async function operate<T>(repo: Repo, operation: Operation<T>): Promise<T> {
  requireWorkTree(repo);
  placeOf(repo.refs, "HEAD");
  throwIfAborted(operation.signal);
  let changed: Decided<T> | undefined;
  try {
    const { outcome } = await changeIndex(
      repo,
      async (index) => (changed = await changeFiles(repo, index, operation)),
      {
        writesFiles: true,
        async beforeCommit({ head, outcome }: Decided<T>): Promise<void> {
          if (outcome?.marks) await writeMarks(repo, outcome.marks);
          await outcome?.record?.();
          if (outcome?.move) await moveHead(repo, head, outcome.move);
        },
        async afterCommit({ outcome }: Decided<T>): Promise<void> {
          await outcome?.tidy?.();
          if (!outcome || outcome.files) await removeNote(repo);
        },
      },
    );
    return outcome ? outcome.result : operate(repo, operation);
  } catch (error) {
    throw changed?.outcome?.files ? within("the files are changed, but the rest could not be recorded", error) : error;
  }
}

async function changeFiles<T>(repo: Repo, index: IndexEditor, operation: Operation<T>): Promise<Decided<T>> {
  const { signal, onProgress } = operation;
  const head = await repo.refs.follow("HEAD");
  const note = await ownNote(repo, head);
  const tree = new WorkTree(repo, index.original);
  const hasMoved = note !== undefined && !isSameHead(note.from, head);
  if (hasMoved && !(await isRebasing(repo))) {
    const files = { tree: await treeOf(repo, head.id), carriesOver: await treeOf(repo, note.from.id) };
    await applyPlan(await planFor(tree, files, true, signal), index.draft, {});
    return { head };
  }

  const site = { repo, head, tree, index, cutShort: note };
  if (!note || hasMoved) await operation.guard?.(site);
  const outcome = await inBatch(repo.objects, (objects) => operation.decide({ ...site, repo: { ...repo, objects } }));
  const { files, marks, move } = outcome;
  const request = `${REQUEST}${files?.tree} ${files?.basis ?? ""}`;
  const resumes = note?.request === request;
  if (note && !resumes) await operation.guard?.(site);
  if (marks) await checkMarks(repo, marks);
  if (move) await checkHeadMove(repo, head, move);
  if (!files) return { head, outcome };

  const plan = await planFor(tree, files, resumes, signal);
  const onStart = async (): Promise<void> => {
    // The last chance to stop. From here on, to finish is the only way to a state that makes sense.
    throwIfAborted(signal);
    await writeNote(repo, { request, rev: files.tree, from: head, to: move?.to ?? head });
  };
  const { conflicts = [] } = files;
  for (const { path, base, ours, theirs } of conflicts)
    for (const side of [base, ours, theirs]) if (side) newEntry(repo, path, side.mode, side.id);
  await applyPlan(plan, index.draft, { onStart, onProgress, subfolder: repo.subfolder });
  stageConflicts(repo, index.draft, conflicts);
  index.draft.forgetResolved();
  await cacheTrees(repo, index.draft);
  return { head, outcome };
}

async function ownNote(repo: Repo, head: Head): Promise<CheckoutNote | undefined> {
  const note = await readNote(repo, head);
  return note?.request.startsWith(REQUEST) ? note : undefined;
}

/** The empty tree where there is no commit. */
export async function treeOf({ objects }: Repo, commit: string | null | undefined): Promise<string> {
  return commit ? (await objects.readCommit(commit)).tree : HASHES[objects.format].emptyTree;
}

async function planFor(tree: WorkTree, files: NewFiles, resumes: boolean, signal?: AbortSignal): Promise<CheckoutPlan> {
  const { repo } = tree;
  const { carriesOver, force, conflicts = [] } = files;
  const target = await targetFor(repo, files);
  const fileless = conflicts
    .filter((each) => !target.has(each.path) && sidesOf(each).length > 0)
    .map(({ path }) => path);
  if (carriesOver === undefined && !force) return planReset(tree, target, fileless, { resumes, signal });
  return planSwitch(tree, await targetOf(repo, carriesOver ?? null), target, { force, resumes, signal });
}

async function targetFor(repo: Repo, { tree, conflicts = [] }: NewFiles): Promise<Target> {
  const target = new Map(await targetOf(repo, tree));
  for (const conflict of conflicts) {
    const [file, sides] = [target.get(conflict.path), sidesOf(conflict)];
    if (file && sides.length > 0) target.set(file.path, { ...file, conflict: sides });
  }
  return target;
}

/** The plan knows only the conflicts that have a file. The old name of a file that both sides renamed has none. */
function stageConflicts(repo: Repo, draft: IndexDraft, conflicts: readonly MergeConflict[]): void {
  for (const conflict of conflicts)
    for (const { stage, mode, id } of sidesOf(conflict))
      draft.put({ ...newEntry(repo, conflict.path, mode, id), stage });
}

function sidesOf({ base, ours, theirs }: MergeConflict): ConflictSide[] {
  return [base, ours, theirs].flatMap((side, n) => (side ? { stage: n + 1, mode: side.mode, id: side.id } : []));
}
