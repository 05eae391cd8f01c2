import { pacer } from "../../lib/async.js";
import { Mode } from "../../lib/file-mode.js";
import { ByteCache } from "../../lib/memory/byte-cache.js";
import { HASHES, type ObjectFormat } from "../../lib/object-id.js";
import type { ObjectDatabase } from "../../odb/object-database.js";
import { parseTree, type TreeEntry } from "../../odb/objects/tree.js";

const RECENT_TREES_SIZE = 8 * 2 ** 20;

/** Gathers the distinct trees and blobs of many commits. */
export class TreeContents {
  readonly trees = new Set<string>();
  readonly blobs = new Set<string>();
  readonly #leftOut = { trees: new Set<string>(), blobs: new Set<string>() };
  /** The last version of each folder. The next one differs in few entries, and only those have to be parsed. */
  readonly #recent = new ByteCache<string, Uint8Array>(RECENT_TREES_SIZE, (bytes) => bytes.length);
  readonly #pace: ReturnType<typeof pacer>;

  constructor(
    private readonly objects: ObjectDatabase,
    signal: AbortSignal | undefined,
  ) {
    this.#pace = pacer(signal);
  }

  /** Keeps what this tree holds out of every later `add`. */
  leaveOut(root: string): Promise<void> {
    return this.#gather(root, this.#leftOut);
  }

  add(root: string): Promise<void> {
    return this.#gather(root, this);
  }

  async #gather(root: string, { trees, blobs }: Pick<TreeContents, "trees" | "blobs">): Promise<void> {
    const pending = [{ id: root, name: "", parent: "" }];
    for (let tree = pending.pop(); tree; tree = pending.pop()) {
      if (trees.has(tree.id) || this.#leftOut.trees.has(tree.id)) continue;
      await this.#pace();
      trees.add(tree.id);
      for (const { id, mode, name } of await this.#newEntries(tree.id, `${tree.parent}/${tree.name}`)) {
        if (mode === Mode.tree) pending.push({ id, name, parent: tree.name });
        else if (mode !== Mode.gitlink && !this.#leftOut.blobs.has(id)) blobs.add(id);
      }
    }
  }

  async #newEntries(id: string, folder: string): Promise<TreeEntry[]> {
    return this.objects.readAs(id, "tree", (bytes, format) => {
      const before = this.#recent.get(folder);
      const entries = parseTree(before ? changedPart(bytes, before, format) : bytes, format);
      this.#recent.set(folder, bytes);
      return entries;
    });
  }
}

/** A tree without the whole entries that it shares with a valid one at its start and at its end. */
function changedPart(tree: Uint8Array, before: Uint8Array, format: ObjectFormat): Uint8Array {
  const after = (bytes: Uint8Array, entry: number): number =>
    (bytes.indexOf(0, entry) + 1 || bytes.length) + HASHES[format].size;
  const shorter = Math.min(tree.length, before.length);
  let [sameStart, sameEnd] = [0, 0];
  while (sameStart < shorter && tree[sameStart] === before[sameStart]) sameStart++;
  while (sameEnd < shorter && tree[tree.length - 1 - sameEnd] === before[before.length - 1 - sameEnd]) sameEnd++;
  let start = 0;
  for (let next = after(before, 0); next <= sameStart; next = after(before, next)) start = next;
  // Equal bytes are equal entries only from a place where an entry starts in both.
  for (let end = start, other = start; end < tree.length; ) {
    const [left, otherLeft] = [tree.length - end, before.length - other];
    if (left === otherLeft && left <= sameEnd) return tree.subarray(start, end);
    if (left >= otherLeft) end = after(tree, end);
    else other = after(before, other);
  }
  return tree.subarray(start);
}
