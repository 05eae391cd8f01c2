import type { Awaitable } from "../lib/async.js";
import type { Progress } from "../lib/progress.js";
import type { Repo } from "../repo/repo.js";
import type { Drivers } from "./content/drivers.js";
import type { Strategy } from "./merge-options.js";
import type { Three } from "./sides.js";

/** What the steps of one merge of three trees share. */
export interface MergeRun {
  readonly repo: Repo;
  readonly strategy: Strategy;
  readonly drivers: Drivers;
  readonly trees: Three<string>;
  readonly labels: Three<string>;
  /** 0 for the merge that was asked for, 1 for a merge of its merge bases, and so on. */
  readonly depth: number;
  readonly signal: AbortSignal | undefined;
  readonly pace: () => Awaitable<void>;
  readonly onProgress?: (progress: Progress) => void;
}
