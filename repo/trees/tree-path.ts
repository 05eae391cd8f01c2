import { Mode } from "../../lib/file-mode.js";
import type { ObjectDatabase } from "../../odb/object-database.js";
import type { TreeEntry } from "../../odb/objects/tree.js";

/** The entry at a path in a tree. "" is the tree itself, and a final slash asks for a folder. */
export async function entryAt(objects: ObjectDatabase, tree: string, path: string): Promise<TreeEntry | undefined> {
  let entry: TreeEntry | undefined = { name: "", mode: Mode.tree, id: tree };
  for (const wanted of path.split("/")) {
    if (entry?.mode !== Mode.tree) return undefined;
    if (wanted !== "") entry = (await objects.readTree(entry.id)).find(({ name }) => name === wanted);
  }
  return entry;
}
