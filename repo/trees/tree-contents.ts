import { pacer } from "../../lib/async.js";
import { parsing } from "../../lib/errors.js";
import { canonicalMode, Mode } from "../../lib/file-mode.js";
import { BufferPool } from "../../lib/memory/buffer-pool.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import { IdTable } from "../../odb/id-table.js";
import type { ObjectDatabase } from "../../odb/object-database.js";
import { TreeReader } from "../../odb/objects/tree.js";
import { readListing } from "../../odb/pack/bulk/read-listing.js";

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
  const pool = new BufferPool();
  /** By their numbers in `trees`. */
  const visited: string[] = [];
  /** A level of folders at a time, since the versions of one folder are mostly deltas on each other. */
  const gather = async (some: readonly string[]): Promise<void> => {
    for (const root of some) trees.add(root);
    while (visited.length < trees.size) {
      const level = idsFrom(trees, visited.length).map((id) => ({ id, objects }));
      let at = 0;
      for await (const run of readListing(level, { type: "tree", pace, pool })) {
        for (const read of run) {
          const { id } = level[at++];
          visited.push(id);
          if (read && "data" in read) parsing(`tree ${id} is corrupt`, () => add(read.data, objects.format));
          else await objects.readAs(id, "tree", add, true);
          const pause = pace();
          if (pause) await pause;
        }
      }
    }
  };
  await gather(leftOut);
  const [firstTree, firstBlob] = [trees.size, blobs.size];
  await gather(roots);
  return { trees: visited.slice(firstTree), blobs: idsFrom(blobs, firstBlob) };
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
