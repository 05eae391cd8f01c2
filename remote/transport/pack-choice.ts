// Which objects answer a request, worked out here as a server would for a repository that is read in place.

import { CommitGraph } from "../../history/commit-graph.js";
import { objectsInRange } from "../../history/reachable.js";
import type { ObjectDatabase } from "../../odb/object-database.js";
import { peelTags } from "../../odb/peel.js";
import type { Repo } from "../../repo/repo.js";
import type { RemoteRef } from "../protocol/advertisement.js";
import type { Boundary, Haves, PackRequest } from "../protocol/fetch-messages.js";
import { ENDLESS_DEPTH } from "../protocol/fetch-messages.js";

export interface PackChoice {
  readonly ids: ReadonlySet<string>;
  readonly boundary: Boundary;
}

/** A history down to some depth. */
interface Levels {
  /** The commits that come with their parents. */
  readonly inner: Set<string>;
  readonly edge: Set<string>;
}

/** On static hosting each miss is a request. */
const MOST_IN_VAIN = 1024;

/** `repo` must not apply replace refs. Those of `tags` come along that lead into the pack. */
export async function choosePack(
  repo: Repo,
  request: PackRequest,
  tags: readonly RemoteRef[],
  signal: AbortSignal | undefined,
): Promise<PackChoice> {
  const { objects } = repo;
  const graph = await CommitGraph.open(repo);
  const theirs = new Set(request.shallow);
  const { inner, edge } = await levelsFor(objects, graph, request);
  const own = [...graph.grafts].flatMap(([id, parents]) => (parents.length === 0 ? [id] : []));
  // A wish for everything also completes what no wanted ref reaches any more.
  if (request.depth === ENDLESS_DEPTH && !request.isRelative && own.length === 0)
    for (const id of theirs) if (await objects.has(id)) inner.add(id);
  const unshallow = [...theirs].filter((id) => inner.has(id));
  const cut = new Set([...own, ...edge, ...[...theirs].filter((id) => !inner.has(id))]);
  const tips = [...request.wants];
  for (const id of unshallow) tips.push(...(await graph.node(id)).parents);
  const hidden = [...unshallow, ...(await commonCommits(objects, request.haves?.()))];
  const { ids } = await objectsInRange(repo, tips, { hidden, cut, hiddenCut: theirs, signal });
  for (const tag of tags.filter(({ peeled }) => peeled && ids.has(peeled)))
    for (let { id } = tag; id !== tag.peeled; id = (await objects.readTag(id)).object) ids.add(id);
  const shallow = new Set([...edge, ...own.filter((id) => ids.has(id))]);
  return { ids, boundary: { shallow: [...shallow].filter((id) => !theirs.has(id)), unshallow } };
}

async function commonCommits(objects: ObjectDatabase, haves: Haves | undefined): Promise<string[]> {
  const common: string[] = [];
  for (let inVain = 0; haves && inVain < MOST_IN_VAIN; ) {
    const [id] = await haves.next(1);
    if (id === undefined) break;
    const isCommon = await objects.has(id);
    if (isCommon && haves.acknowledge(id)) common.push(id);
    inVain = isCommon || common.length === 0 ? 0 : inVain + 1;
  }
  return common;
}

async function levelsFor(objects: ObjectDatabase, graph: CommitGraph, request: PackRequest): Promise<Levels> {
  const { depth, isRelative } = request;
  if (depth === undefined) return { inner: new Set(), edge: new Set() };
  const tips: string[] = [];
  for (const want of request.wants) {
    const { id, type } = await peelTags(objects, want);
    if (type === "commit") tips.push(id);
  }
  if (!isRelative) return levelsBelow(graph, tips, depth);
  const theirs = new Set(request.shallow);
  const reached: string[] = [];
  for await (const { id } of graph.newestFirst(tips, (node) => (theirs.has(node.id) ? [] : node.parents)))
    if (theirs.has(id)) reached.push(id);
  return levelsBelow(graph, reached, depth + 1);
}

/** Level by level, so that each commit counts at its shortest distance from a tip. */
async function levelsBelow(graph: CommitGraph, tips: readonly string[], depth: number): Promise<Levels> {
  const [inner, edge] = [new Set<string>(), new Set<string>()];
  for (let level = tips, left = depth; level.length > 0; left--) {
    const next: string[] = [];
    for (const id of level) {
      if (inner.has(id) || edge.has(id)) continue;
      const isLast = left === 1 || graph.grafts.get(id)?.length === 0;
      (isLast ? edge : inner).add(id);
      if (!isLast) next.push(...(await graph.node(id)).parents);
    }
    level = next;
  }
  return { inner, edge };
}
