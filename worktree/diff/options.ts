import type { Progress } from "../../lib/progress.js";
import type { Warning } from "../../lib/warnings.js";

/** Options of `diff`. Without `from`, `to` and `staged`, it compares the index with the working tree. */
export interface DiffOptions {
  /**
   * The old side: a commit, a tag or a tree, or `null` for the empty tree. With `to` or `staged` the default is HEAD.
   * "A..B" names both sides, and "A...B" compares B with its merge base with A.
   */
  from?: string | null;
  /** The new side: a commit, a tag or a tree. Default: the working tree. */
  to?: string;
  /** Makes the index the new side. */
  staged?: boolean;
  /** Pathspecs that limit what is compared. */
  paths?: readonly string[];
  /** The folder that `paths` start from. Default: the root. */
  subfolder?: string;
  /** Whether a deleted and an added file that are alike become one change. Default: `diff.renames`, or else true. */
  renames?: boolean;
  /** How alike they must be, in percent. Default 50. */
  minSimilarity?: number;
  /**
   * With more pairs to try than the square of this, only files that did not change are paired, with a warning.
   * 0 is no limit. Default: `diff.renameLimit`, or else 1,000.
   */
  renameLimit?: number;
  /** Stops the work, and any later call on a change, which then fail with the signal's reason. */
  signal?: AbortSignal;
  /** Counts the files of the working tree as they are compared. */
  onProgress?: (progress: Progress) => void;
  /** Hears this call's warnings and those of its changes, in place of the repository's listener. */
  onWarning?: (warning: Warning) => void;
}

/** Options of a change's `hunks`. */
export interface HunkOptions {
  /** How many unchanged lines stand around each change. Default: `diff.context`, or else 3. */
  context?: number;
}

/** Options of a change's `patch`. */
export interface PatchOptions extends HunkOptions {
  /** Includes the content of a binary file, so that the patch applies. Otherwise it is only said to differ. */
  binary?: boolean;
}
