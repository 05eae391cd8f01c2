// The types of merging, and finding merge bases.

import { scoped } from "../../archive/scoped-repository.js";
import type { MergeBasesOptions } from "../../history/merge-bases.js";
import { mergeBasesOf } from "../../history/merge-bases.js";
import type { ConflictKind, FileVersion, MergeConflict, MergedTrees } from "../../merge/conflict.js";
import type { ConflictStyle, MergeStrategyOptions, MergeTreesOptions } from "../../merge/merge-options.js";
import type { Repository } from "../repository.js";
import { opened } from "../repository.js";

export type {
  AbortOptions,
  CherryPickOptions,
  MergeOptions,
  MergeResult,
  RevertOptions,
} from "../../merge/apply/options.js";
export type { ContinueRebaseOptions, RebaseOptions, RebaseResult } from "../../merge/rebase/options.js";
export type {
  ConflictKind,
  ConflictStyle,
  FileVersion,
  MergeBasesOptions,
  MergeConflict,
  MergedTrees,
  MergeStrategyOptions,
  MergeTreesOptions,
};

/** The best common ancestors of two commits, newest first, as `git merge-base --all` gives them. */
export async function mergeBases(
  repo: Repository,
  a: string,
  b: string,
  options: MergeBasesOptions = {},
): Promise<string[]> {
  return mergeBasesOf(scoped(opened(repo, options, { signal: 1, onWarning: 1 }), options), a, b, options.signal);
}
