import { CommitGraph } from "../../history/commit-graph.js";
import { pacer } from "../../lib/async.js";
import type { Progress } from "../../lib/progress.js";
import type { Repo } from "../../repo/repo.js";
import { checkConnectivity } from "./connectivity.js";
import { Findings, type FsckFinding } from "./findings.js";
import { findRoots } from "./roots.js";
import { StoredObjects } from "./stored-objects.js";

/** Options of `fsck`. */
export interface FsckOptions {
  /** Stops the work, which then fails with the signal's reason. */
  signal?: AbortSignal;
  /** Counts stored objects while their content is checked, then again while history is followed. */
  onProgress?: (progress: Progress & { readonly phase: "objects" | "connectivity" }) => void;
}

/** What `fsck` found. */
export interface FsckResult {
  /** Whether there is no finding worse than a warning. */
  readonly ok: boolean;
  /** How many distinct objects were read and are intact. */
  readonly objects: number;
  /** In the order found. */
  readonly findings: readonly FsckFinding[];
}

/** A repack can move the objects again, but not without end. */
const MOST_TRIES = 4;

export async function fsck(repo: Repo, options: FsckOptions = {}): Promise<FsckResult> {
  try {
    for (let tries = 1; ; tries++) {
      const { result, stored } = await check(repo, options);
      // What a repack took away meanwhile looks like damage.
      if (result.ok || tries === MOST_TRIES || !(await stored.haveMoved())) return result;
    }
  } finally {
    await repo.context.files.closeIdle();
  }
}

async function check(repo: Repo, options: FsckOptions): Promise<{ result: FsckResult; stored: StoredObjects }> {
  const findings = new Findings();
  const pace = pacer(options.signal);
  // Refs are read first, so that a commit made meanwhile cannot name objects that were not seen.
  const roots = await findRoots(repo, findings);
  const grafts = (await findings.attempt("ref", () => CommitGraph.open(repo)))?.grafts ?? new Map();
  const stored = new StoredObjects(repo, findings, grafts, pace);
  await stored.checkAll((progress) => options.onProgress?.({ phase: "objects", ...progress }));
  const onProgress = (progress: Progress): void => options.onProgress?.({ phase: "connectivity", ...progress });
  await checkConnectivity(stored, roots, { findings, grafts, pace, onProgress });
  const ok = findings.list.every(({ severity }) => severity === "warning");
  return { result: { ok, objects: stored.inventory.intact, findings: findings.list }, stored };
}
