// The public functions that merge without a working tree.

import { scoped } from "../../archive/scoped-repository.js";
import type { MergeBasesOptions } from "../../history/merge-bases.js";
import { mergeBasesOf } from "../../history/merge-bases.js";
import type { ConflictKind, FileVersion, MergeConflict, MergedTrees } from "../../merge/conflict.js";
import type { ConflictStyle, MergeStrategyOptions, MergeTreesOptions } from "../../merge/merge-options.js";
import { mergeTrees as mergeRevisions } from "../../merge/merge-trees.js";
import type { Repository } from "../repository.js";
import { changing, opened } from "../repository.js";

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

/** Merges two commits into a stored tree, as `git merge-tree --write-tree` does. No ref, index or file changes. */
export async function mergeTrees(repo: Repository, options: MergeTreesOptions): Promise<MergedTrees> {
  return changing(repo, options, (inner) => mergeRevisions(scoped(inner, options), options), {
    ours: 1,
    theirs: 1,
    base: 1,
    allowUnrelatedHistories: 1,
    labels: 1,
    conflictStyle: 1,
    favor: 1,
    renames: 1,
    minSimilarity: 1,
    renameLimit: 1,
    directoryRenames: 1,
    signal: 1,
    onProgress: 1,
    onWarning: 1,
  });
}
