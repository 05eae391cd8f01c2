// Which objects a range of history is made of.
import type { Repo } from "../repo/repo.js";
import { treeContents } from "../repo/trees/tree-contents.js";
import { CommitGraph, type CommitNode } from "./commit-graph.js";
import { resolveCommit } from "./revisions/resolve-revision.js";
import { commitsBetween } from "./walk.js";

export interface Reachable {
  readonly ids: Set<string>;
  /** Those of `ids` that trees name as files. They have not been looked for. */
  readonly blobs: readonly string[];
  /** The commits that these objects name and that are not among them. */
  readonly boundary: Set<string>;
}

/** What to leave out of the history of some tips. */
export interface Range {
  /** These commits and their ancestors. */
  readonly hidden: readonly string[];
  /** Commits whose parents do not count as reached from the tips. */
  readonly cut?: ReadonlySet<string>;
  /** Commits whose parents do not count as hidden, as for a shallow clone that has only so much. */
  readonly hiddenCut?: ReadonlySet<string>;
  readonly signal?: AbortSignal;
}

/** A history that is cut off may not meet the hidden one, so the trees of this many hidden commits are left out too. */
const NEARBY_COMMITS = 16;

/** What `tips` reach and the revisions in `hide` do not. `repo` must not apply replace refs. */
export async function reachableObjects(
  repo: Repo,
  tips: readonly string[],
  hide: string | readonly string[] = [],
  signal?: AbortSignal,
): Promise<Reachable> {
  const hidden: string[] = [];
  for (const rev of [hide].flat()) hidden.push(await resolveCommit(repo, rev));
  return objectsInRange(repo, tips, { hidden, signal });
}

/** Like git, it looks for trees and blobs to leave out only in the commits at the boundary. */
export async function objectsInRange(repo: Repo, tips: readonly string[], range: Range): Promise<Reachable> {
  const { objects } = repo;
  const { cut, hidden, signal } = range;
  const ids = new Set<string>();
  const commits: string[] = [];
  const trees: string[] = [];
  const named = new Set<string>();
  for (let id of tips) {
    let { type } = await objects.header(id);
    for (; type === "tag"; { type } = await objects.header(id)) {
      ids.add(id);
      id = (await objects.readTag(id)).object;
      if ((await objects.header(id)).type === "commit") named.add(id);
    }
    if (type === "blob") ids.add(id);
    else (type === "tree" ? trees : commits).push(id);
  }
  const graph = await CommitGraph.open(repo);
  for (const { id, tree, parents } of await commitsInRange(graph, commits, range)) {
    ids.add(id);
    trees.push(tree);
    if (cut?.has(id)) continue;
    // The parents that it records, which a shallow clone's walk does not give.
    const isAsRecorded = parents.length > 0 && !graph.grafts.has(id);
    for (const parent of isAsRecorded ? parents : (await objects.readCommit(id)).parents) named.add(parent);
  }
  const boundary = new Set([...named].filter((id) => !ids.has(id)));

  const nearby = cut?.size ? hidden.slice(0, NEARBY_COMMITS) : [];
  const leftOut: string[] = [];
  for (const id of trees.length > 0 ? [...boundary, ...nearby] : [])
    if (await objects.has(id)) leftOut.push((await objects.readCommit(id)).tree);
  const contents = await treeContents(objects, trees, leftOut, signal);
  for (const found of [contents.trees, contents.blobs]) for (const id of found) ids.add(id);
  return { ids, blobs: contents.blobs, boundary };
}

/** Newest first. */
export async function commitsInRange(
  graph: CommitGraph,
  tips: readonly string[],
  { hidden, cut, hiddenCut }: Range,
): Promise<CommitNode[]> {
  const follow = ({ id, parents }: CommitNode): readonly string[] => (cut?.has(id) ? [] : parents);
  if (!hiddenCut?.size) return commitsBetween(graph, tips, hidden, follow);
  const leftOut = new Set<string>();
  for await (const { id } of graph.newestFirst(hidden, (node) => (hiddenCut.has(node.id) ? [] : node.parents)))
    leftOut.add(id);
  const shown = (ids: readonly string[]): string[] => ids.filter((id) => !leftOut.has(id));
  const nodes: CommitNode[] = [];
  for await (const node of graph.newestFirst(shown(tips), (each) => shown(follow(each)))) nodes.push(node);
  return nodes;
}
