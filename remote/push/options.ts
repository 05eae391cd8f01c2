import type { Warning } from "../../lib/warnings.js";
import type { TransferOptions } from "../options.js";

/** Options of `pushRemote`. */
export interface PushOptions extends TransferOptions {
  /** The name of a remote, a URL or a path. Default: where `git push` would go. */
  remote?: string;
  /** Such as "main", "+HEAD:refs/heads/topic" or ":old". Default: `remote.<name>.push`, or else by `push.default`. */
  refspecs?: readonly string[];
  /** Lets every ref lose commits, as a "+" does for one refspec. */
  force?: boolean;
  /**
   * Forces a ref, but only if it is where it is expected, as `--force-with-lease` does. By the remote's name for it: a
   * revision, or `null` if it must not exist. `true` expects every ref to be where its tracking ref is.
   */
  expected?: true | Readonly<Record<string, string | null>>;
  /** Changes all of the refs or none. */
  atomic?: boolean;
  /** Hears this call's warnings, in place of the repository's `onWarning`. */
  onWarning?: (warning: Warning) => void;
}

/** A ref of the remote that a push has changed. */
export interface PushedRef {
  /** In full, such as "refs/heads/main". */
  readonly name: string;
  /** `null` if it is new. */
  readonly oldId: string | null;
  /** `null` if it was deleted. */
  readonly newId: string | null;
  /** "forced" means that it lost commits, or is a tag that moved. */
  readonly status: "created" | "fast-forward" | "forced" | "deleted";
}

/** A ref of the remote that a push was not allowed to change. */
export interface RefusedRef {
  /** In full. */
  readonly name: string;
  /** In git's words, such as "non-fast-forward", "fetch first" or "stale info", or in the server's. Safe to print. */
  readonly reason: string;
  /** Whether the remote refused it. Otherwise it was never sent. */
  readonly byRemote: boolean;
}

/** What an error with the code `PUSH_REJECTED` holds besides. */
export interface PushRejection {
  /** The refs that stay as they were, and why. */
  readonly refused: readonly RefusedRef[];
  /** The refs that changed all the same. */
  readonly changed: readonly PushedRef[];
}
