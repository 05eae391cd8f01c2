// The names of the options that several public functions share. Each function spreads those that it takes and adds its
// own, and `tsc` holds the result against its type. Nothing is spread here, since a bundler would have to keep that.

import type { OutputOptions, TreeOptions, WorkOptions } from "../../archive/options.js";
import type { OptionNames } from "../../lib/arguments.js";
import type { Limits } from "../../lib/limits.js";
import type { PackProgressOptions } from "../../odb/pack/pack-writer.js";
import type { ReflogOptions } from "../../refs/reflog.js";
import type { SubmoduleChoices } from "../../remote/clone/submodules.js";
import type { FetchChoices } from "../../remote/fetch/fetch.js";
import type { TransferOptions } from "../../remote/options.js";
import type { PushOptions } from "../../remote/push/options.js";
import type { RepositoryOptions } from "../../repo/context.js";
import type { InitOptions } from "../../repo/init.js";

export const WORK_NAMES: OptionNames<WorkOptions> = {
  maxEntries: 1,
  maxTreeDepth: 1,
  maxSubmoduleDepth: 1,
  signal: 1,
  onWarning: 1,
};

export const OUTPUT_NAMES: OptionNames<Omit<OutputOptions, keyof WorkOptions>> = {
  format: 1,
  prefix: 1,
  level: 1,
  mtime: 1,
  addFiles: 1,
  reproducible: 1,
  threads: 1,
  onProgress: 1,
};

export const TREE_NAMES: OptionNames<TreeOptions> = {
  rev: 1,
  paths: 1,
  subfolder: 1,
  worktreeAttributes: 1,
  recurseSubmodules: 1,
  lfs: 1,
  since: 1,
};

/** What every way to open a repository takes, beside the limits. */
export const OPENING_NAMES: OptionNames<Omit<RepositoryOptions, keyof Limits | "gitDir" | "workTree" | "backends">> = {
  fs: 1,
  config: 1,
  env: 1,
  confineTo: 1,
  cacheSize: 1,
  workers: 1,
  onWarning: 1,
};

export const INIT_NAMES: OptionNames<Omit<InitOptions, keyof RepositoryOptions>> = {
  bare: 1,
  objectFormat: 1,
  refFormat: 1,
  initialBranch: 1,
};

export const PROGRESS_NAMES: OptionNames<PackProgressOptions> = { signal: 1, onProgress: 1 };

export const REFLOG_NAMES: OptionNames<ReflogOptions> = { message: 1, committer: 1 };

export const TRANSFER_NAMES: OptionNames<TransferOptions> = {
  retries: 1,
  retryDelay: 1,
  timeout: 1,
  fetch: 1,
  ssh: 1,
  credentials: 1,
  allowUrl: 1,
  maxFetchSize: 1,
  maxRefs: 1,
  signal: 1,
  onProgress: 1,
};

export const FETCH_NAMES: OptionNames<FetchChoices> = {
  remote: 1,
  refspecs: 1,
  depth: 1,
  deepen: 1,
  unshallow: 1,
  updateShallow: 1,
  prune: 1,
  tags: 1,
  force: 1,
  append: 1,
};

export const PUSH_NAMES: OptionNames<Omit<PushOptions, keyof TransferOptions>> = {
  remote: 1,
  refspecs: 1,
  force: 1,
  expected: 1,
  atomic: 1,
  onWarning: 1,
};

export const SUBMODULE_NAMES: OptionNames<SubmoduleChoices> = { paths: 1, recursive: 1, depth: 1, force: 1, lfs: 1 };
