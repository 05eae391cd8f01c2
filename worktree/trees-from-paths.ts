import type { Awaitable } from "../lib/async.js";
import { Mode } from "../lib/file-mode.js";
import { serializeTree, type TreeEntry } from "../odb/objects/tree.js";

export interface PathEntry {
  readonly path: string;
  readonly mode: number;
  readonly id: string;
}

/**
 * Folds paths, sorted by their bytes, into trees, innermost first, and returns the root's id. `identify` hashes or
 * stores each tree; its `folder` is "" or ends in a slash.
 */
export async function treesFromPaths(
  files: Iterable<PathEntry>,
  identify: (data: Uint8Array, folder: string) => Awaitable<string>,
): Promise<string> {
  const open: { folder: string; entries: TreeEntry[] }[] = [];
  let top = { folder: "", entries: [] as TreeEntry[] };
  const closeOutside = async (path: string): Promise<void> => {
    while (!path.startsWith(top.folder)) {
      const { folder, entries } = top;
      top = open.pop() ?? top;
      top.entries.push({
        name: folder.slice(top.folder.length, -1),
        mode: Mode.tree,
        id: await identify(serializeTree(entries), folder),
      });
    }
  };
  for (const { path, mode, id } of files) {
    await closeOutside(path);
    for (let slash = path.indexOf("/", top.folder.length); slash >= 0; slash = path.indexOf("/", slash + 1)) {
      open.push(top);
      top = { folder: path.slice(0, slash + 1), entries: [] };
    }
    top.entries.push({ name: path.slice(top.folder.length), mode, id });
  }
  await closeOutside("");
  return identify(serializeTree(top.entries), "");
}
