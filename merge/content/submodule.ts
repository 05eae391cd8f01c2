import { CommitGraph } from "../../history/commit-graph.js";
import { isAncestor } from "../../history/merge-bases.js";
import { Mode } from "../../lib/file-mode.js";
import { whyUnsafe } from "../../lib/fs/safe-names.js";
import type { Repo } from "../../repo/repo.js";
import { Gitmodules, openSubmodule } from "../../repo/submodules.js";
import { entryAt } from "../../repo/trees/tree-path.js";
import type { FileVersion } from "../conflict.js";
import type { MergeRun } from "../merge-run.js";
import { opposite, SIDES, type Side } from "../sides.js";

/** The side whose commit contains the other's, if both moved forward and the submodule is here to tell. */
export async function newerSubmoduleCommit(
  run: MergeRun,
  path: string,
  commits: Record<Side, FileVersion> & { base: FileVersion | undefined },
): Promise<Side | undefined> {
  const { base } = commits;
  if (base?.mode !== Mode.gitlink || path.split("/").some(whyUnsafe)) return undefined;
  const name = (await gitmodulesOf(run.repo, run.trees.ours)).nameOf(path);
  const submodule = await openSubmodule(run.repo, path, name, commits.ours.id);
  if (!submodule) return undefined;
  for (const { id } of [base, commits.theirs]) if (!(await submodule.objects.has(id))) return undefined;
  const graph = await CommitGraph.open(submodule);
  for (const side of SIDES) {
    const [newer, older] = [commits[side].id, commits[opposite(side)].id];
    if (await isAncestor(graph, older, newer, run.signal))
      return (await isAncestor(graph, base.id, older, run.signal)) ? side : undefined;
  }
  return undefined;
}

async function gitmodulesOf({ objects }: Repo, tree: string): Promise<Gitmodules> {
  const entry = await entryAt(objects, tree, ".gitmodules");
  return new Gitmodules(entry?.mode === Mode.file ? await objects.readBlob(entry.id) : undefined);
}
