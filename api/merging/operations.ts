// The public functions that merge.

import { type MergeBasesOptions, mergeBasesOf } from "../../history/merge-bases.js";
import { abortMerge as undoMerge } from "../../merge/apply/abort-merge.js";
import { cherryPick as pickCommit, revert as revertCommit } from "../../merge/apply/cherry-pick.js";
import { merge as mergeIntoHead } from "../../merge/apply/merge.js";
import type {
  AbortOptions,
  CherryPickOptions,
  MergeOptions,
  MergeResult,
  RevertOptions,
} from "../../merge/apply/options.js";
import type { MergedTrees } from "../../merge/conflict.js";
import type { MergeTreesOptions } from "../../merge/merge-options.js";
import { mergeTrees as mergeRevisions } from "../../merge/merge-trees.js";
import { abortRebase as undoRebase } from "../../merge/rebase/abort-rebase.js";
import { continueRebase as resumeRebase } from "../../merge/rebase/continue-rebase.js";
import type { ContinueRebaseOptions, RebaseOptions, RebaseResult } from "../../merge/rebase/options.js";
import { rebase as startRebase } from "../../merge/rebase/rebase.js";
import { withListener } from "../../repo/scoped-repository.js";
import { changing, opened, type Repository } from "../repository.js";
import {
  ABORT_NAMES,
  CONTINUE_NAMES,
  MERGE_NAMES,
  MERGE_TREES_NAMES,
  PICK_NAMES,
  REBASE_NAMES,
  STRATEGY_NAMES,
} from "./names.js";

/** The best common ancestors of two commits, newest first, as `git merge-base --all` gives them. */
export async function mergeBases(
  repo: Repository,
  a: string,
  b: string,
  options: MergeBasesOptions = {},
): Promise<string[]> {
  return mergeBasesOf(withListener(opened(repo, options, { signal: 1, onWarning: 1 }), options), a, b, options.signal);
}

/** Merges two commits into a stored tree, as `git merge-tree --write-tree` does. No ref, index or file changes. */
export async function mergeTrees(repo: Repository, options: MergeTreesOptions): Promise<MergedTrees> {
  return changing(repo, options, (inner) => mergeRevisions(withListener(inner, options), options), {
    ...STRATEGY_NAMES,
    ...MERGE_TREES_NAMES,
  });
}

/** Merges a commit into HEAD, as `git merge` does. After conflicts, `commit` finishes it and `abortMerge` undoes it. */
export async function merge(repo: Repository, options: MergeOptions): Promise<MergeResult> {
  return changing(repo, options, (inner) => mergeIntoHead(withListener(inner, options), options), {
    ...STRATEGY_NAMES,
    ...MERGE_NAMES,
  });
}

/** Commits the change of another commit on top of HEAD, with its author and its message, as `git cherry-pick` does. */
export async function cherryPick(repo: Repository, options: CherryPickOptions): Promise<MergeResult> {
  return changing(repo, options, (inner) => pickCommit(withListener(inner, options), options), {
    ...STRATEGY_NAMES,
    ...PICK_NAMES,
  });
}

/** Commits the opposite of a commit's change, as `git revert` does. */
export async function revert(repo: Repository, options: RevertOptions): Promise<MergeResult> {
  return changing(repo, options, (inner) => revertCommit(withListener(inner, options), options), {
    ...STRATEGY_NAMES,
    ...PICK_NAMES,
    author: 1,
  });
}

/** Undoes a merge, a cherry-pick or a revert that has conflicts. What is staged goes, and other local changes stay. */
export async function abortMerge(repo: Repository, options: AbortOptions = {}): Promise<void> {
  return changing(repo, options, (inner) => undoMerge(withListener(inner, options), options), ABORT_NAMES);
}

/** Moves a branch's own commits to a new base, as `git rebase` does. The branch moves only when all are there. */
export async function rebase(repo: Repository, options: RebaseOptions): Promise<RebaseResult> {
  return changing(repo, options, (inner) => startRebase(withListener(inner, options), options), {
    ...STRATEGY_NAMES,
    ...REBASE_NAMES,
  });
}

/** Commits the resolution that is staged, or skips that commit, and goes on with a rebase that has stopped. */
export async function continueRebase(repo: Repository, options: ContinueRebaseOptions = {}): Promise<RebaseResult> {
  return changing(repo, options, (inner) => resumeRebase(withListener(inner, options), options), {
    ...STRATEGY_NAMES,
    ...CONTINUE_NAMES,
  });
}

/** Gives up a rebase that has stopped, and goes back to its branch. What is staged goes, and other local changes stay. */
export async function abortRebase(repo: Repository, options: AbortOptions = {}): Promise<void> {
  return changing(repo, options, (inner) => undoRebase(withListener(inner, options), options), ABORT_NAMES);
}
