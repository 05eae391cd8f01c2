// Which commits a rebase moves, and in what order.
import type { CommitGraph, CommitNode } from "../../history/commit-graph.js";
import { findMergeBases } from "../../history/merge-bases.js";
import { childrenFirst, commitsBetween } from "../../history/walk.js";
import type { Repo } from "../../repo/repo.js";
import type { AttributeReader } from "../../worktree/rules/attribute-source.js";
import { findRepeated } from "./patch-ids.js";

/** Ids of commits. */
export interface RebaseRange {
  readonly tip: string;
  readonly upstream: string;
  readonly onto: string;
}

export interface Choice {
  /** Parents first, and without merges. */
  readonly todo: readonly string[];
  /** Those whose patch is upstream already. */
  readonly dropped: readonly string[];
}

/** `undefined` if they are in one line on top of `onto` already. */
export async function chooseCommits(
  repo: Repo,
  graph: CommitGraph,
  { tip, upstream, onto }: RebaseRange,
  attributes: AttributeReader,
  signal?: AbortSignal,
): Promise<Choice | undefined> {
  const own = await commitsBetween(graph, [tip], [upstream]);
  const bases = await findMergeBases(graph, upstream, tip, signal);
  if (bases.length === 1 && bases[0] === onto && own.every(isPlain)) return undefined;
  const ordered = childrenFirst(own).reverse().filter(isPlain);
  const theirs = (await commitsBetween(graph, [upstream], [tip])).filter(isPlain);
  const repeated = await findRepeated(repo, ordered, theirs, attributes, signal);
  const ids = ordered.map(({ id }) => id);
  return { todo: ids.filter((id) => !repeated.has(id)), dropped: ids.filter((id) => repeated.has(id)) };
}

function isPlain({ parents }: CommitNode): boolean {
  return parents.length < 2;
}
