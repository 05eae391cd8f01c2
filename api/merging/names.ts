// The names of the options of what merges. As in ../options/names.ts, nothing is spread here.

import type { OptionNames } from "../../lib/arguments.js";
import type { AbortOptions, CherryPickOptions, MergeOptions } from "../../merge/apply/options.js";
import type { MergeStrategyOptions, MergeTreesOptions } from "../../merge/merge-options.js";
import type { ContinueRebaseOptions, RebaseOptions } from "../../merge/rebase/options.js";

type OwnNames<Options> = OptionNames<Omit<Options, keyof MergeStrategyOptions>>;

export const STRATEGY_NAMES: OptionNames<MergeStrategyOptions> = {
  conflictStyle: 1,
  favor: 1,
  renames: 1,
  minSimilarity: 1,
  renameLimit: 1,
  directoryRenames: 1,
  signal: 1,
  onWarning: 1,
};

export const MERGE_TREES_NAMES: OwnNames<MergeTreesOptions> = {
  ours: 1,
  theirs: 1,
  base: 1,
  allowUnrelatedHistories: 1,
  labels: 1,
  onProgress: 1,
};

export const MERGE_NAMES: OwnNames<MergeOptions> = {
  rev: 1,
  message: 1,
  author: 1,
  committer: 1,
  fastForward: 1,
  allowUnrelatedHistories: 1,
  onProgress: 1,
};

export const PICK_NAMES: OwnNames<CherryPickOptions> = {
  rev: 1,
  mainline: 1,
  message: 1,
  allowEmpty: 1,
  committer: 1,
  onProgress: 1,
};

export const REBASE_NAMES: OwnNames<RebaseOptions> = { upstream: 1, onto: 1, branch: 1, committer: 1, onProgress: 1 };

export const CONTINUE_NAMES: OwnNames<ContinueRebaseOptions> = { skip: 1, message: 1, committer: 1, onProgress: 1 };

export const ABORT_NAMES: OptionNames<AbortOptions> = { force: 1, signal: 1, onProgress: 1, onWarning: 1 };
