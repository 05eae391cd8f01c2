// The TREE and REUC extensions: https://git-scm.com/docs/gitformat-index#_extensions
import { LF } from "../lib/bytes.js";
import { HASHES, type ObjectFormat } from "../lib/object-id.js";
import { Cursor } from "../lib/syntax/cursor.js";
import { decodeText } from "../lib/text.js";
import { extensionOf, FREE_PATH_BYTES, MOST_PATH_BYTES_PER_BYTE } from "./index-file.js";
import type { Index } from "./read-index.js";

/** The tree that a folder of the index last came to, kept so that it need not be hashed again. */
export interface CacheTree {
  /** "" for the root. */
  readonly name: string;
  /** `null` once something inside has changed. */
  readonly id: string | null;
  /** How many index entries the folder holds, at any depth. -1 where `id` is `null`. */
  readonly entryCount: number;
  /** Its folders. */
  readonly children: readonly CacheTree[];
}

/** The sides of a conflict that has since been resolved. */
export interface ResolvedConflict {
  /** From the root of the working tree. */
  readonly path: string;
  /** Base, ours and theirs. `null` for a side that lacked the path. */
  readonly stages: readonly ({ readonly mode: number; readonly id: string } | null)[];
}

/** An index with the extensions that a working tree keeps up. */
export interface ExtendedIndex extends Index {
  readonly cacheTree: CacheTree | null;
  readonly resolvedConflicts: readonly ResolvedConflict[];
}

export function withExtensions(index: Index, format: ObjectFormat): ExtendedIndex {
  const [tree, resolved] = [extensionOf(index, "TREE"), extensionOf(index, "REUC")];
  return {
    ...index,
    cacheTree: tree?.length ? parseCacheTree(tree, format) : null,
    resolvedConflicts: resolved ? parseResolvedConflicts(resolved, format) : [],
  };
}

export function parseCacheTree(data: Uint8Array, format: ObjectFormat): CacheTree {
  const cursor: Cursor = new Cursor(data, "CORRUPT_INDEX");
  const roots: CacheTree[] = [];
  const open = [{ children: roots, awaited: 1, pathLength: 0, names: new Set<string>() }];
  let room = FREE_PATH_BYTES + MOST_PATH_BYTES_PER_BYTE * data.length;
  for (let parent = open.at(-1); parent; parent = open.at(-1)) {
    if (parent.children.length === parent.awaited) {
      open.pop();
      continue;
    }
    const name = decodeText(cursor.until(0, "a cached tree's name"));
    const counts = /^(-?\d+) (\d+)$/.exec(decodeText(cursor.until(LF, "a cached tree's counts")));
    if (!counts) cursor.fail("a cached tree's counts are malformed");
    if (parent.names.has(name) || name.includes("/") || (name === "") !== (open.length === 1)) {
      cursor.fail("a cached tree's name is repeated or malformed");
    }
    parent.names.add(name);
    const pathLength = parent.pathLength + name.length + 1;
    room -= pathLength;
    if (room < 0) cursor.fail("the paths of its cached trees are far longer than the file");
    const entryCount = Math.max(-1, Number(counts[1]));
    const id = entryCount < 0 ? null : cursor.hex(HASHES[format].size, "a cached tree's id");
    const children: CacheTree[] = [];
    parent.children.push({ name, id, entryCount, children });
    open.push({ children, awaited: Number(counts[2]), pathLength, names: new Set() });
  }
  return roots[0];
}

export function parseResolvedConflicts(data: Uint8Array, format: ObjectFormat): ResolvedConflict[] {
  const cursor = new Cursor(data, "CORRUPT_INDEX");
  const text = (): string => decodeText(cursor.until(0, "a resolved conflict"));
  const conflicts: ResolvedConflict[] = [];
  while (!cursor.done) {
    const [path, ...modes] = [text(), text(), text(), text()];
    const stages = modes.map((digits) => {
      if (!/^[0-7]{1,7}$/.test(digits)) cursor.fail("a resolved conflict's mode is not an octal number");
      const mode = Number.parseInt(digits, 8);
      return mode === 0 ? null : { mode, id: cursor.hex(HASHES[format].size, "a resolved conflict's id") };
    });
    conflicts.push({ path, stages });
  }
  return conflicts;
}
