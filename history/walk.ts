import { GitError } from "../lib/errors.js";
import { checkCount } from "../lib/limits.js";
import type { Commit } from "../odb/objects/commit.js";
import type { Repo } from "../repo/repo.js";
import { CommitGraph, type CommitNode } from "./commit-graph.js";
import { CommitQueue } from "./commit-queue.js";
import { resolveCommit } from "./revisions/resolve-revision.js";

/** Options of `walkCommits`, which mirror those of `git rev-list`. */
export interface WalkCommitsOptions {
  /** Where to start. Default "HEAD". */
  rev?: string | readonly string[];
  /** Leaves out these commits and their ancestors, as `^rev` does. */
  hide?: string | readonly string[];
  /** "time", the default, is newest first. "topological" is `--topo-order`: no parent before all of its children. */
  order?: "time" | "topological";
  /** Gives the chosen commits in the opposite order. */
  reverse?: boolean;
  /** Follows only the first parent of a merge. */
  firstParent?: boolean;
  /** Stops after this many commits, counted before reversing. */
  maxCount?: number;
}

/** A commit met in a walk. At the boundary of a shallow clone, `parents` is empty. */
export interface WalkedCommit extends Commit {
  /** The commit's own. */
  readonly id: string;
}

type Follow = (node: CommitNode) => readonly string[];

/** Clocks are sometimes wrong, so a walk goes on for this many commits after all that is left looks hidden. */
const CLOCK_SLACK = 5;

export async function* walkCommits(repo: Repo, options: WalkCommitsOptions = {}): AsyncGenerator<WalkedCommit> {
  const { order = "time", reverse, firstParent } = options;
  if (order !== "time" && order !== "topological") {
    throw new GitError("INVALID_ARGUMENT", `order must be "time" or "topological", not '${order}'`);
  }
  let left = checkCount("maxCount", options.maxCount ?? Number.POSITIVE_INFINITY);
  const commits = (revs: string | readonly string[]): Promise<string[]> =>
    Promise.all([revs].flat().map((rev) => resolveCommit(repo, rev)));
  const [tips, hidden] = [await commits(options.rev ?? "HEAD"), await commits(options.hide ?? [])];
  const graph = await CommitGraph.open(repo);
  const follow: Follow = ({ parents }) => (firstParent ? parents.slice(0, 1) : parents);

  let nodes: AsyncIterable<CommitNode> | CommitNode[] = graph.newestFirst(tips, follow);
  if (hidden.length > 0 || order === "topological" || reverse) {
    const shown = await commitsBetween(graph, tips, hidden, follow);
    nodes = (order === "topological" ? childrenFirst(shown) : shown).slice(0, left);
    if (reverse) nodes.reverse();
  }
  if (left === 0) return;
  for await (const { id, parents } of nodes) {
    yield { id, ...(await repo.objects.readCommit(id)), parents };
    if (--left === 0) return;
  }
}

/** The commits that `tips` reach and `hiddenTips` do not, newest first. */
export async function commitsBetween(
  graph: CommitGraph,
  tips: readonly string[],
  hiddenTips: readonly string[],
  follow: Follow = (node) => node.parents,
): Promise<CommitNode[]> {
  const queue = new CommitQueue<CommitNode>();
  const seen = new Map<string, CommitNode>();
  const hidden = new Set<string>();
  const enqueue = async (ids: readonly string[]): Promise<void> => {
    for (const id of ids) {
      if (seen.has(id)) continue;
      const node = await graph.node(id);
      seen.set(id, node);
      queue.push(node);
    }
  };
  const hide = (ids: readonly string[]): void => {
    const pending = [...ids];
    for (const id of pending) {
      if (!hidden.has(id)) for (const parent of seen.get(id)?.parents ?? []) pending.push(parent);
      hidden.add(id);
    }
  };
  await enqueue([...tips, ...hiddenTips]);
  hide(hiddenTips);
  const shown: CommitNode[] = [];
  for (let node = queue.pop(), slack = CLOCK_SLACK; node && slack > 0; node = queue.pop()) {
    if (!hidden.has(node.id)) {
      shown.push(node);
      await enqueue(follow(node));
      continue;
    }
    await enqueue(node.parents);
    hide(node.parents.flatMap((id) => [id, ...(seen.get(id)?.parents ?? [])]));
    const settled =
      (queue.peek()?.time ?? 0) < (shown.at(-1)?.time ?? Number.POSITIVE_INFINITY) &&
      queue.every(({ id }) => hidden.has(id));
    slack = settled ? slack - 1 : CLOCK_SLACK;
  }
  return shown.filter(({ id }) => !hidden.has(id));
}

/** Orders commits so that each comes after all of its children, finishing one line of history before the next. */
export function childrenFirst(nodes: readonly CommitNode[]): CommitNode[] {
  const waiting = new Map(nodes.map((node) => [node.id, { node, children: 0 }]));
  const parentsOf = (node: CommitNode): { node: CommitNode; children: number }[] =>
    node.parents.flatMap((id) => waiting.get(id) ?? []);
  for (const node of nodes) for (const parent of parentsOf(node)) parent.children++;
  const ready = nodes.filter(({ id }) => waiting.get(id)?.children === 0).reverse();
  const ordered: CommitNode[] = [];
  for (let node = ready.pop(); node; node = ready.pop()) {
    ordered.push(node);
    for (const parent of parentsOf(node)) if (--parent.children === 0) ready.push(parent.node);
  }
  return ordered;
}
