// A split index records only its changes to a shared one: https://git-scm.com/docs/gitformat-index#_split_index

import { HASHES, type ObjectFormat } from "../lib/object-id.js";
import { Cursor } from "../lib/syntax/cursor.js";
import { compareIndexEntries, type IndexEntry } from "./index-entry.js";

/** The checksum of the shared index that a `link` extension names. All zeros if it names none. */
export function sharedIndexId(link: Uint8Array, format: ObjectFormat): string {
  return new Cursor(link, "CORRUPT_INDEX").hex(HASHES[format].size, "the shared index's id");
}

/** The first of `own` replace the shared entries that one bitmap marks, and the rest are new. Another marks deletions. */
export function mergeSplitIndex(
  shared: readonly IndexEntry[],
  own: readonly IndexEntry[],
  link: Uint8Array,
  format: ObjectFormat,
): IndexEntry[] {
  const cursor = new Cursor(link, "CORRUPT_INDEX", HASHES[format].size);
  const deleted = new Set(cursor.done ? [] : readBitmap(cursor, shared.length));
  const replaced = cursor.done ? [] : readBitmap(cursor, shared.length);
  if (replaced.length > own.length) cursor.fail("the split index replaces more entries than it holds");
  const merged = [...shared];
  replaced.forEach((position, n) => {
    merged[position] = { ...own[n], path: shared[position].path };
  });
  const entries = [...merged.filter((_, position) => !deleted.has(position)), ...own.slice(replaced.length)];
  // The sort is stable, so of two entries for one path and stage, the last is the newer.
  entries.sort(compareIndexEntries);
  return entries.filter((entry, n) => n + 1 === entries.length || compareIndexEntries(entry, entries[n + 1]) !== 0);
}

/** The set positions of an EWAH bitmap: runs of equal 64-bit words, each followed by some literal words. */
function readBitmap(cursor: Cursor, size: number): number[] {
  const half = (): number => cursor.uint(4, "a bitmap");
  const positions: number[] = [];
  const set = (position: number): void => {
    if (position >= size) cursor.fail("a bitmap marks an entry that the shared index lacks");
    positions.push(position);
  };
  half();
  let position = 0;
  for (let words = half(); words > 0; words--) {
    const [high, low] = [half(), half()];
    const runEnd = position + 64 * ((low >>> 1) + (high & 1) * 2 ** 31);
    while (low & 1 && position < runEnd) set(position++);
    position = runEnd;
    for (let literals = high >>> 1; literals > 0; literals--, words--) {
      const [upper, lower] = [half(), half()];
      for (let bit = 0; bit < 64; bit++, position++) if (((bit < 32 ? lower : upper) >>> bit) & 1) set(position);
    }
  }
  half();
  return positions;
}
