// The same for `gitbale/node`, where their code waits for the first call, since Node parses all that is imported.

import type { WorkOptions } from "../../archive/options.js";
import { scoped } from "../../archive/scoped-repository.js";
import type {
  AbortOptions,
  CherryPickOptions,
  MergeOptions,
  MergeResult,
  RevertOptions,
} from "../../merge/apply/options.js";
import type { MergedTrees } from "../../merge/conflict.js";
import type { MergeTreesOptions } from "../../merge/merge-options.js";
import type { ContinueRebaseOptions, RebaseOptions, RebaseResult } from "../../merge/rebase/options.js";
import type { Repo } from "../../repo/repo.js";
import { changing, type Repository } from "../repository.js";
import type { Write } from "../running-writes.js";
import { loadMergeCalls, type MergeCalls } from "./load-merge-calls.js";
import {
  ABORT_NAMES,
  CONTINUE_NAMES,
  MERGE_NAMES,
  MERGE_TREES_NAMES,
  PICK_NAMES,
  REBASE_NAMES,
  STRATEGY_NAMES,
} from "./names.js";

/** Merges two commits into a stored tree, as `git merge-tree --write-tree` does. No ref, index or file changes. */
export async function mergeTrees(repo: Repository, options: MergeTreesOptions): Promise<MergedTrees> {
  return changing(
    repo,
    options,
    later((calls) => calls.mergeTrees, options),
    { ...STRATEGY_NAMES, ...MERGE_TREES_NAMES },
  );
}

/** Merges a commit into HEAD, as `git merge` does. After conflicts, `commit` finishes it and `abortMerge` undoes it. */
export async function merge(repo: Repository, options: MergeOptions): Promise<MergeResult> {
  return changing(
    repo,
    options,
    later((calls) => calls.merge, options),
    { ...STRATEGY_NAMES, ...MERGE_NAMES },
  );
}

/** Commits the change of another commit on top of HEAD, with its author and its message, as `git cherry-pick` does. */
export async function cherryPick(repo: Repository, options: CherryPickOptions): Promise<MergeResult> {
  return changing(
    repo,
    options,
    later((calls) => calls.cherryPick, options),
    { ...STRATEGY_NAMES, ...PICK_NAMES },
  );
}

/** Commits the opposite of a commit's change, as `git revert` does. */
export async function revert(repo: Repository, options: RevertOptions): Promise<MergeResult> {
  return changing(
    repo,
    options,
    later((calls) => calls.revert, options),
    { ...STRATEGY_NAMES, ...PICK_NAMES, author: 1 },
  );
}

/** Undoes a merge, a cherry-pick or a revert that has conflicts. What is staged goes, and other local changes stay. */
export async function abortMerge(repo: Repository, options: AbortOptions = {}): Promise<void> {
  return changing(
    repo,
    options,
    later((calls) => calls.abortMerge, options),
    ABORT_NAMES,
  );
}

/** Moves a branch's own commits to a new base, as `git rebase` does. The branch moves only when all are there. */
export async function rebase(repo: Repository, options: RebaseOptions): Promise<RebaseResult> {
  return changing(
    repo,
    options,
    later((calls) => calls.rebase, options),
    { ...STRATEGY_NAMES, ...REBASE_NAMES },
  );
}

/** Commits the resolution that is staged, or skips that commit, and goes on with a rebase that has stopped. */
export async function continueRebase(repo: Repository, options: ContinueRebaseOptions = {}): Promise<RebaseResult> {
  return changing(
    repo,
    options,
    later((calls) => calls.continueRebase, options),
    { ...STRATEGY_NAMES, ...CONTINUE_NAMES },
  );
}

/** Gives up a rebase that has stopped, and goes back to its branch. What is staged goes, and other local changes stay. */
export async function abortRebase(repo: Repository, options: AbortOptions = {}): Promise<void> {
  return changing(
    repo,
    options,
    later((calls) => calls.abortRebase, options),
    ABORT_NAMES,
  );
}

function later<Options extends WorkOptions, T>(
  choose: (calls: MergeCalls) => (repo: Repo, options: Options) => Promise<T>,
  options: Options,
): Write<T> {
  return async (inner) => choose(await loadMergeCalls())(scoped(inner, options), options);
}
