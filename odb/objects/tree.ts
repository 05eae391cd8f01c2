// A tree is a run of `<octal mode> <name>\0<id>`.
import { checkBytes } from "../../lib/arguments.js";
import { type Bytes, fromHex, SPACE, toHex } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { canonicalMode, Mode } from "../../lib/file-mode.js";
import { HASHES, type ObjectFormat } from "../../lib/object-id.js";
import { compareText, decodeText, encodeText, isAscii, toByteString } from "../../lib/text.js";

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

const DIGIT_ZERO = 0x30;

/** Steps through a tree's entries. A history has millions, so each is held in fields, as places among the bytes. */
export class TreeReader {
  /** As it is stored, which need not be one of the five. */
  mode = 0;
  start = 0;
  nameAt = 0;
  idAt = 0;
  #end = 0;
  readonly #idSize: number;

  constructor(
    private readonly bytes: Uint8Array,
    format: ObjectFormat,
  ) {
    this.#idSize = HASHES[format].size;
  }

  /** Moves to the next entry. False at the end. */
  next(): boolean {
    const { bytes } = this;
    const { length } = bytes;
    const start = this.#end;
    if (start === length) return false;
    let at = start;
    let mode = 0;
    for (; at < length && bytes[at] >> 3 === DIGIT_ZERO >> 3; at++) mode = (mode << 3) | (bytes[at] & 7);
    if (at === length) fail("mode is cut short", at);
    if (at === start || bytes[at] !== SPACE) fail("mode is not an octal number", start);
    const nameAt = ++at;
    while (at < length && bytes[at] !== 0) at++;
    if (at === length) fail("name has no end", nameAt);
    if (at === nameAt) throw new GitError("CORRUPT_OBJECT", "a tree entry has no name", { offset: start });
    if (++at + this.#idSize > length) fail("id is cut short", at);
    this.mode = mode;
    this.start = start;
    this.nameAt = nameAt;
    this.idAt = at;
    this.#end = at + this.#idSize;
    return true;
  }

  name(): string {
    return decodeText(this.bytes.subarray(this.nameAt, this.idAt - 1));
  }
}

function fail(flaw: string, offset: number): never {
  throw new GitError("CORRUPT_OBJECT", `a tree entry's ${flaw}`, { offset });
}

/** Reads a tree's entries in stored order. Like git, it accepts odd modes, any order and repeated names. */
export function parseTree(bytes: Uint8Array, format: ObjectFormat = "sha1"): TreeEntry[] {
  checkBytes("the input", bytes);
  const entries: TreeEntry[] = [];
  for (const reader = new TreeReader(bytes, format); reader.next(); ) {
    const { start, nameAt } = reader;
    const name = reader.name();
    const id = idIn(bytes, reader.idAt, format);
    const mode = canonicalMode(reader.mode);
    if (mode === reader.mode && nameAt - 1 - start === (mode === Mode.tree ? 5 : 6)) entries.push({ name, mode, id });
    else entries.push({ name, mode, id, storedMode: toByteString(bytes.subarray(start, nameAt - 1)) });
  }
  return entries;
}

/** An entry whose id stays among its tree's bytes until someone asks for the text. */
export class TreeItem implements TreeEntry {
  #id: string | undefined;

  constructor(
    readonly name: string,
    readonly mode: number,
    readonly idBytes: Uint8Array,
    readonly idAt: number,
    readonly format: ObjectFormat,
  ) {}

  get id(): string {
    this.#id ??= idIn(this.idBytes, this.idAt, this.format);
    return this.#id;
  }
}

export function idIn(bytes: Uint8Array, at: number, format: ObjectFormat): string {
  return toHex(bytes, at, at + HASHES[format].size);
}

/** As `parseTree`, for a listing that passes most ids on unread. */
export function parseTreeItems(bytes: Uint8Array, format: ObjectFormat): TreeItem[] {
  const items: TreeItem[] = [];
  for (const reader = new TreeReader(bytes, format); reader.next(); )
    items.push(new TreeItem(reader.name(), canonicalMode(reader.mode), bytes, reader.idAt, format));
  return items;
}

/** The inverse of `parseTree`. It neither sorts nor checks. */
export function serializeTree(entries: readonly TreeEntry[]): Bytes {
  const heads = entries.map(({ name, mode, storedMode }) => `${storedMode ?? mode.toString(8)} ${name}\0`);
  // Encoded in one go, with room for the ids: a call for each entry costs several times as much.
  const bytes = encodeText(heads.map((head, n) => head + "\0".repeat(entries[n].id.length >> 1)).join(""));
  let at = 0;
  for (const [n, head] of heads.entries()) {
    const id = fromHex(entries[n].id);
    at += isAscii(head) ? head.length : encodeText(head).length;
    bytes.set(id, at);
    at += id.length;
  }
  return bytes;
}

/** Git's order: by bytes, with a folder's name read as if it ended in a slash. */
export function compareTreeEntries(a: Pick<TreeEntry, "name" | "mode">, b: Pick<TreeEntry, "name" | "mode">): number {
  return compareText(a.mode === Mode.tree ? `${a.name}/` : a.name, b.mode === Mode.tree ? `${b.name}/` : b.name);
}

export function typeOfMode(mode: number): "tree" | "commit" | "blob" {
  return mode === Mode.tree ? "tree" : mode === Mode.gitlink ? "commit" : "blob";
}
