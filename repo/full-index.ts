import { type ExtendedIndex, withExtensions } from "../index/extensions.js";
import { type IndexEntry, NO_STAT } from "../index/index-entry.js";
import { type Index, readIndexFile } from "../index/read-index.js";
import { GitError, parsing } from "../lib/errors.js";
import { canonicalMode, Mode } from "../lib/file-mode.js";
import type { Repo } from "./repo.js";
import { WalkBudget } from "./trees/tree-reader.js";
import { walkTreeId } from "./trees/tree-walk.js";

/** The index with an entry for every file: a sparse one stands a tree in for each folder that is not checked out. */
export async function readFullIndex(repo: Repo): Promise<Index> {
  const index = await readIndexFile(repo.context, repo.objectFormat, repo.indexFile, repo.gitDir);
  const budget = new WalkBudget(repo.context.limits);
  const entries: IndexEntry[] = [];
  let { extensions } = index;
  for (const entry of index.entries) {
    budget.spend(1, entry.path.length);
    if (entry.mode !== Mode.tree) {
      const mode = canonicalMode(entry.mode);
      if (mode === Mode.tree)
        throw new GitError("CORRUPT_INDEX", `the index gives '${entry.path}' the mode of a folder`);
      entries.push(mode === entry.mode ? entry : { ...entry, mode });
      continue;
    }
    // The counts of the cached trees are of the entries before expansion.
    extensions = extensions.filter(({ signature }) => signature !== "TREE");
    for await (const { path, id, mode } of walkTreeId(repo, entry.id)) {
      if (mode !== Mode.tree) entries.push({ ...entry, path: entry.path + path, id, mode, stat: NO_STAT });
      budget.spend(1, entry.path.length + path.length);
    }
  }
  return { ...index, entries, extensions };
}

export async function readExtendedIndex(repo: Repo): Promise<ExtendedIndex> {
  const index = await readFullIndex(repo);
  return parsing(repo.indexFile, () => withExtensions(index, repo.objectFormat));
}
