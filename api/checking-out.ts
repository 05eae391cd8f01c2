// The public functions that write the files of a commit.

import type { ExtractOptions, ExtractSummary } from "../archive/extract/extract.js";
import { extract as extractTree } from "../archive/extract/extract.js";
import { withListener } from "../repo/scoped-repository.js";
import type { CheckoutOptions, CheckoutResult } from "../worktree/checkout/checkout.js";
import { checkout as checkOutFiles } from "../worktree/checkout/checkout.js";
import { OUTPUT_NAMES, TREE_NAMES, WORK_NAMES } from "./options/names.js";
import type { Repository } from "./repository.js";
import { changing, opened } from "./repository.js";

export type { CheckoutOptions, CheckoutResult, ExtractOptions, ExtractSummary };

/** Writes the files that `archive` would hold into a folder, with modes and symlinks: all of them, or none. */
export async function extract(repo: Repository, folder: string, options: ExtractOptions = {}): Promise<ExtractSummary> {
  const inner = opened(repo, options, { ...WORK_NAMES, ...OUTPUT_NAMES, ...TREE_NAMES, force: 1, fs: 1 });
  return extractTree(inner, options.fs ?? inner.outputFs ?? inner.context.fs, folder, options);
}

/** Switches to a branch or a commit, or restores files, as `git checkout` does. If anything is in the way, nothing changes. */
export async function checkout(repo: Repository, options: CheckoutOptions = {}): Promise<CheckoutResult> {
  return changing(repo, options, (inner) => checkOutFiles(withListener(inner, options), options), {
    rev: 1,
    paths: 1,
    subfolder: 1,
    newBranch: 1,
    detach: 1,
    force: 1,
    signal: 1,
    onProgress: 1,
    onWarning: 1,
  });
}
