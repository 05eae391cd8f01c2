// A tree is a run of `<octal mode> <name>\0<id>`.
import { checkBytes } from "../../lib/arguments.js";
import { type Bytes, concat, fromHex, SPACE } from "../../lib/bytes.js";
import { canonicalMode, Mode } from "../../lib/file-mode.js";
import { HASHES, type ObjectFormat } from "../../lib/object-id.js";
import { Cursor } from "../../lib/syntax/cursor.js";
import { compareText, decodeText, encodeText, toByteString } from "../../lib/text.js";

/** One name in a tree. */
export interface TreeEntry {
  /** One name, not a path. */
  readonly name: string;
  /** 0o100644, 0o100755, 0o120000 (symlink), 0o40000 (tree) or 0o160000 (submodule). */
  readonly mode: number;
  /** Of a blob, a tree, or a submodule's commit. */
  readonly id: string;
  /** The mode as it is stored, where an old tool wrote another, such as "100664" or "040000". */
  readonly storedMode?: string;
}

/** Reads a tree's entries in stored order. Like git, it accepts odd modes, any order and repeated names. */
export function parseTree(bytes: Uint8Array, format: ObjectFormat = "sha1"): TreeEntry[] {
  checkBytes("the input", bytes);
  const cursor = new Cursor(bytes, "CORRUPT_OBJECT");
  const idSize = HASHES[format].size;
  const entries: TreeEntry[] = [];
  while (!cursor.done) {
    const start = cursor.at;
    let stored = 0;
    do {
      const digit = cursor.uint(1, "a tree entry's mode") - 0x30;
      if (digit < 0 || digit > 7) cursor.fail("a tree entry's mode is not an octal number", start);
      stored = (stored << 3) | digit;
    } while (bytes[cursor.at] !== SPACE);
    const modeEnd = cursor.at++;
    const name = decodeText(cursor.until(0, "a tree entry's name"));
    if (name === "") cursor.fail("a tree entry has no name", start);
    const id = cursor.hex(idSize, "a tree entry's id");
    const mode = canonicalMode(stored);
    if (mode === stored && modeEnd - start === (mode === Mode.tree ? 5 : 6)) entries.push({ name, mode, id });
    else entries.push({ name, mode, id, storedMode: toByteString(bytes.subarray(start, modeEnd)) });
  }
  return entries;
}

/** The inverse of `parseTree`. It neither sorts nor checks. */
export function serializeTree(entries: readonly TreeEntry[]): Bytes {
  return concat(
    entries.flatMap(({ name, mode, id, storedMode }) => [
      encodeText(`${storedMode ?? mode.toString(8)} ${name}\0`),
      fromHex(id),
    ]),
  );
}

/** Git's order: by bytes, with a folder's name read as if it ended in a slash. */
export function compareTreeEntries(a: Pick<TreeEntry, "name" | "mode">, b: Pick<TreeEntry, "name" | "mode">): number {
  return compareText(a.mode === Mode.tree ? `${a.name}/` : a.name, b.mode === Mode.tree ? `${b.name}/` : b.name);
}

export function typeOfMode(mode: number): "tree" | "commit" | "blob" {
  return mode === Mode.tree ? "tree" : mode === Mode.gitlink ? "commit" : "blob";
}
