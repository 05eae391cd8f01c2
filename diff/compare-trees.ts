import { pacer } from "../lib/async.js";
import { Mode } from "../lib/file-mode.js";
import { compareTreeEntries, type TreeEntry } from "../odb/objects/tree.js";
import type { Repo } from "../repo/repo.js";
import { TreeReader, WalkBudget } from "../repo/trees/tree-reader.js";
import type { DiffFile, FilePair } from "./file-pair.js";

export interface CompareTreesOptions {
  /** Says whether to go into a folder that differs. Its path ends in a slash. */
  readonly enter?: (folder: string) => boolean;
  readonly signal?: AbortSignal;
}

/**
 * The files, symlinks and submodules that differ between two trees, in git's order. It reads no blob, and no subtree
 * that is the same in both.
 */
export async function compareTrees(
  { objects, context }: Pick<Repo, "objects" | "context">,
  oldTree: string,
  newTree: string,
  { enter, signal }: CompareTreesOptions = {},
): Promise<FilePair[]> {
  const budget = new WalkBudget(context.limits);
  const trees = new TreeReader(objects, budget);
  const pace = pacer(signal);
  const pairs: FilePair[] = [];

  const compare = async (folder: string, depth: number, oldId?: string, newId?: string): Promise<void> => {
    await pace();
    budget.checkDepth(depth);
    const olds = oldId ? await trees.read(oldId, folder) : [];
    const news = newId ? await trees.read(newId, folder) : [];
    budget.spend(Math.max(olds.length, news.length), 0);
    for (const { before, after } of differingEntries(olds, news)) {
      const { name, mode } = (before ?? after) as TreeEntry;
      const path = folder + name;
      budget.spend(0, path.length);
      if (mode !== Mode.tree) pairs.push({ before: fileAt(path, before), after: fileAt(path, after) });
      else if (enter?.(`${path}/`) !== false) await compare(`${path}/`, depth + 1, before?.id, after?.id);
    }
  };

  if (oldTree === newTree) return pairs;
  if (!enter) {
    await trees.admit(newTree, "", 0, { trees, id: oldTree });
    await trees.admit(oldTree, "", 0, { trees, id: newTree });
  }
  await compare("", 0, oldTree, newTree);
  return pairs;
}

function fileAt(path: string, entry: TreeEntry | undefined): DiffFile | undefined {
  return entry && { path, mode: entry.mode, id: entry.id };
}

/** Steps through two trees side by side. A file and a folder of one name are two entries, as they are in git's order. */
function* differingEntries(
  olds: readonly TreeEntry[],
  news: readonly TreeEntry[],
): Generator<{ before?: TreeEntry; after?: TreeEntry }> {
  for (let [oldAt, newAt] = [0, 0]; oldAt < olds.length || newAt < news.length; ) {
    const [before, after] = [olds.at(oldAt), news.at(newAt)];
    const isSame = before?.name === after?.name && before?.id === after?.id && before?.mode === after?.mode;
    const order = isSame ? 0 : before && after ? compareTreeEntries(before, after) : before ? -1 : 1;
    if (order <= 0) oldAt++;
    if (order >= 0) newAt++;
    if (!isSame) yield { before: order <= 0 ? before : undefined, after: order >= 0 ? after : undefined };
  }
}
