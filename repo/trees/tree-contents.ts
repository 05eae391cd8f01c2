import { isPending, pacer } from "../../lib/async.js";
import { canonicalMode, Mode } from "../../lib/file-mode.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import { IdTable } from "../../odb/id-table.js";
import type { ObjectDatabase } from "../../odb/object-database.js";
import { TreeReader } from "../../odb/objects/tree.js";

/** The distinct trees and blobs that the `roots` hold, themselves included, and that the trees in `leftOut` do not. */
export async function treeContents(
  objects: ObjectDatabase,
  roots: readonly string[],
  leftOut: readonly string[],
  signal: AbortSignal | undefined,
): Promise<{ trees: string[]; blobs: string[] }> {
  const pace = pacer(signal);
  const [trees, blobs] = [new IdTable(objects.format), new IdTable(objects.format)];
  const add = (tree: Uint8Array, format: ObjectFormat): void => addEntries(tree, format, trees, blobs);
  /** One root at a time, since the next commit's trees are mostly deltas on this one's. */
  const gather = async (some: readonly string[]): Promise<void> => {
    let next = trees.size;
    for (const root of some) {
      for (trees.add(root); next < trees.size; next++) {
        const pause = objects.readAs(trees.idOf(next), "tree", add, true) ?? pace();
        if (isPending(pause)) await pause.then(pace);
      }
    }
  };
  await gather(leftOut);
  const [firstTree, firstBlob] = [trees.size, blobs.size];
  await gather(roots);
  return { trees: idsFrom(trees, firstTree), blobs: idsFrom(blobs, firstBlob) };
}

/** Adds the ids that one tree names, but for those of submodules. */
export function addEntries(tree: Uint8Array, format: ObjectFormat, trees: IdTable, blobs: IdTable): void {
  for (const entry = new TreeReader(tree, format); entry.next(); ) {
    const mode = canonicalMode(entry.mode);
    if (mode !== Mode.gitlink) (mode === Mode.tree ? trees : blobs).addAt(tree, entry.idAt);
  }
}

function idsFrom(table: IdTable, first: number): string[] {
  return Array.from({ length: table.size - first }, (_, n) => table.idOf(first + n));
}
