import type { Identity } from "../../lib/identity.js";
import type { Progress } from "../../lib/progress.js";
import type { Warning } from "../../lib/warnings.js";
import type { MergeConflict } from "../conflict.js";
import type { MergeStrategyOptions } from "../merge-options.js";

/** What all calls take that merge into a working tree, or undo that. */
export interface RunOptions {
  /** Stops the work, and nothing has changed. Once the first file is written, the call runs to its end. */
  signal?: AbortSignal;
  /** Called after each file that is written, and in a rebase after each commit instead. */
  onProgress?: (progress: Progress) => void;
  /** Hears this call's warnings, in place of the repository's `onWarning`. */
  onWarning?: (warning: Warning) => void;
}

/** What all calls take that merge and commit. */
export interface CommittingOptions extends RunOptions, Omit<MergeStrategyOptions, keyof RunOptions> {
  /** Default: from the environment and the config, as in git. */
  committer?: Identity;
}

/** Options of `merge`. */
export interface MergeOptions extends CommittingOptions {
  /** What to merge into HEAD: any commit, "@{upstream}", "FETCH_HEAD", or "-" for the branch before. */
  rev: string;
  /** Of the merge commit. Default: git's, such as "Merge branch 'topic'". */
  message?: string;
  /** Default: from the environment and the config, as in git. */
  author?: Identity;
  /** `false` always makes a merge commit, and "only" never does. Default: `merge.ff`, or else `true`. */
  fastForward?: boolean | "only";
  /** Merges even without a common ancestor. */
  allowUnrelatedHistories?: boolean;
}

/** Options of `cherryPick`. */
export interface CherryPickOptions extends CommittingOptions {
  /** The commit whose change is meant. */
  rev: string;
  /** Of a merge commit: the parent to compare it with, from 1. */
  mainline?: number;
  /** In place of git's. */
  message?: string;
  /** Commits even if nothing changes. */
  allowEmpty?: boolean;
}

/** Options of `revert`. */
export interface RevertOptions extends CherryPickOptions {
  /** Default: from the environment and the config, as in git. */
  author?: Identity;
}

/** Options of `abortMerge` and `abortRebase`. */
export interface AbortOptions extends RunOptions {
  /** Also throws away changes that are not staged, and untracked files that are in the way. */
  force?: boolean;
}

/** How a merge, a cherry-pick or a revert has ended. */
export interface MergeResult {
  /** "up-to-date" means that there was nothing to do, and "merged" that there is a new commit. */
  readonly status: "up-to-date" | "fast-forward" | "merged" | "conflicts";
  /** Where HEAD is now. `null` after conflicts. */
  readonly commit: string | null;
  /** What is left to resolve. */
  readonly conflicts: readonly MergeConflict[];
}
