// Which objects a range of history is made of.
import { pacer } from "../lib/async.js";
import { Mode } from "../lib/file-mode.js";
import { parseCommit } from "../odb/objects/commit.js";
import type { Repo } from "../repo/repo.js";
import { CommitGraph } from "./commit-graph.js";
import { resolveCommit } from "./revisions/resolve-revision.js";
import { commitsBetween } from "./walk.js";

export interface Reachable {
  readonly ids: Set<string>;
  /** The commits that these objects name and that are not among them. */
  readonly boundary: Set<string>;
}

/**
 * What `tips` reach and the revisions in `hide` do not. Like git, it looks for trees and blobs to leave out only in the
 * commits at the boundary. `repo` must not apply replace refs.
 */
export async function reachableObjects(
  repo: Repo,
  tips: readonly string[],
  hide: string | readonly string[] = [],
  signal?: AbortSignal,
): Promise<Reachable> {
  const { objects } = repo;
  const pace = pacer(signal);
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
  const hidden: string[] = [];
  for (const rev of [hide].flat()) hidden.push(await resolveCommit(repo, rev));
  for (const { id } of await commitsBetween(await CommitGraph.open(repo), commits, hidden)) {
    await pace();
    // The parents that it records, which a shallow clone's walk does not give.
    const { tree, parents } = parseCommit((await objects.read(id)).data, repo.objectFormat);
    ids.add(id);
    trees.push(tree);
    for (const parent of parents) named.add(parent);
  }
  const boundary = new Set([...named].filter((id) => !ids.has(id)));

  const known = new Set<string>();
  const gather = async (root: string, into: Set<string>): Promise<void> => {
    const pending = [root];
    for (let tree = pending.pop(); tree; tree = pending.pop()) {
      if (into.has(tree) || known.has(tree)) continue;
      await pace();
      into.add(tree);
      for (const { id, mode } of await objects.readTree(tree)) {
        if (mode === Mode.tree) pending.push(id);
        else if (mode !== Mode.gitlink && !known.has(id)) into.add(id);
      }
    }
  };
  for (const id of boundary) if (await objects.has(id)) await gather((await objects.readCommit(id)).tree, known);
  for (const tree of trees) await gather(tree, ids);
  return { ids, boundary };
}
