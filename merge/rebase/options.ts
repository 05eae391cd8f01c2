import type { CommittingOptions } from "../apply/options.js";
import type { MergeConflict } from "../conflict.js";

/** Options of `rebase`. As in git, "ours" is the new base, and "theirs" the commit that is being moved. */
export interface RebaseOptions extends CommittingOptions {
  /** The commits that this one reaches stay where they are. */
  upstream: string;
  /** The new base. Default: `upstream`. */
  onto?: string;
  /**
   * What to rebase. Default "HEAD". Anything but the branch that is checked out is rebased on commits alone, with no
   * working tree: a branch moves if all goes well, and of any other revision there is only the result.
   */
  branch?: string;
}

/** Options of `continueRebase`. Of those that `rebase` had, `renames`, `minSimilarity` and a `favor` of one side still apply. */
export interface ContinueRebaseOptions extends CommittingOptions {
  /** Leaves out the commit that had conflicts, and drops what is staged of it. */
  skip?: boolean;
  /** For the commit that had conflicts, in place of its own. */
  message?: string;
}

/** How far a rebase has come. */
export interface RebaseResult {
  /** On commits alone, "conflicts" means that nothing has changed. */
  readonly status: "done" | "conflicts";
  /** The new tip. `null` after conflicts. */
  readonly commit: string | null;
  /** What is left to resolve. */
  readonly conflicts: readonly MergeConflict[];
  /** The commit that has the conflicts. `null` when it is done. */
  readonly stoppedAt: string | null;
  /** The commits that this call has left out because the new base has their changes already. */
  readonly dropped: readonly string[];
}
