// The best common ancestors: https://git-scm.com/docs/git-merge-base
import { type Awaitable, pacer } from "../lib/async.js";
import type { Warning } from "../lib/warnings.js";
import type { Repo } from "../repo/repo.js";
import { CommitGraph, type CommitNode } from "./commit-graph.js";
import { CommitQueue } from "./commit-queue.js";
import { resolveCommit } from "./revisions/resolve-revision.js";

/** Options of `mergeBases`. */
export interface MergeBasesOptions {
  /** Stops the work, which then fails with the signal's reason. */
  signal?: AbortSignal;
  /** Hears this call's warnings, in place of the repository's `onWarning`. */
  onWarning?: (warning: Warning) => void;
}

const FROM_FIRST = 1;
const FROM_SECOND = 2;
const FROM_BOTH = FROM_FIRST | FROM_SECOND;
/** An ancestor of a common ancestor, which cannot be a best one. */
const SURPASSED = 4;

/** Takes revisions. */
export async function mergeBasesOf(repo: Repo, a: string, b: string, signal?: AbortSignal): Promise<string[]> {
  const tips = [await resolveCommit(repo, a), await resolveCommit(repo, b)];
  const graph = await CommitGraph.open(repo);
  const bases = await findMergeBases(graph, tips[0], tips[1], signal);
  if (bases.length === 0 && (await isCutOff(repo, graph, tips)))
    repo.context.warn("SHALLOW_HISTORY", `'${a}' and '${b}' may have a common ancestor beyond this shallow history`);
  return bases;
}

/** Whether some commit behind `tips` has parents that a shallow clone lacks. */
export async function isCutOff({ objects }: Repo, graph: CommitGraph, tips: readonly string[]): Promise<boolean> {
  for await (const { id, parents } of graph.newestFirst(tips))
    if (parents.length === 0 && (await objects.readCommit(id)).parents.length > 0) return true;
  return false;
}

/** The common ancestors of which no other is a descendant, newest first. Several commits on one side stand for their merge. */
export async function findMergeBases(
  graph: CommitGraph,
  first: string | readonly string[],
  second: string | readonly string[],
  signal?: AbortSignal,
): Promise<string[]> {
  const pace = pacer(signal);
  const { common } = await meet(graph, [first].flat(), [second].flat(), pace);
  // Where clocks were wrong, the walk may have ended before it saw that one of these is an ancestor of another.
  let best = common;
  for (const id of common) {
    const others = best.filter((other) => other !== id);
    if (others.length > 0 && (await reaches(graph, others, id, pace))) best = others;
  }
  return best;
}

/** A commit counts as its own ancestor. */
export function isAncestor(graph: CommitGraph, ancestor: string, of: string, signal?: AbortSignal): Promise<boolean> {
  return reaches(graph, [of], ancestor, pacer(signal));
}

async function reaches(
  graph: CommitGraph,
  tips: readonly string[],
  id: string,
  pace: () => Awaitable<void>,
): Promise<boolean> {
  const { marks } = await meet(graph, [id], tips, pace);
  return ((marks.get(id) ?? 0) & FROM_SECOND) !== 0;
}

/** Walks back from both sides, newest first, until all that is left lies behind a common ancestor. */
async function meet(
  graph: CommitGraph,
  first: readonly string[],
  second: readonly string[],
  pace: () => Awaitable<void>,
): Promise<{ common: string[]; marks: ReadonlyMap<string, number> }> {
  const marks = new Map<string, number>();
  const queue = new CommitQueue<CommitNode>();
  const queued = new Set<string>();
  /** Those in the queue that are not surpassed. */
  const open = new Set<string>();
  const mark = async (ids: readonly string[], added: number): Promise<void> => {
    for (const id of ids) {
      const before = marks.get(id) ?? 0;
      if ((before | added) === before) continue;
      marks.set(id, before | added);
      if ((before | added) & SURPASSED) open.delete(id);
      else open.add(id);
      if (!queued.has(id)) queue.push(await graph.node(id));
      queued.add(id);
    }
  };
  await mark(first, FROM_FIRST);
  await mark(second, FROM_SECOND);
  const found: CommitNode[] = [];
  for (let node = queue.pop(); node && open.size > 0; node = queue.pop()) {
    await pace();
    queued.delete(node.id);
    open.delete(node.id);
    const own = marks.get(node.id) ?? 0;
    if (own === FROM_BOTH) found.push(node);
    await mark(node.parents, own === FROM_BOTH ? own | SURPASSED : own);
  }
  const common = found.filter(({ id }) => marks.get(id) === FROM_BOTH).sort((a, b) => b.time - a.time);
  return { common: common.map(({ id }) => id), marks };
}
