// One table of a reftable stack: https://git-scm.com/docs/reftable
import { compareBytes, concat, NO_BYTES, uint32At } from "../../lib/bytes.js";
import { type Codec, MAX_INFLATION } from "../../lib/codec/codec.js";
import { HASHES, type ObjectFormat } from "../../lib/object-id.js";
import { Cursor } from "../../lib/syntax/cursor.js";
import { decodeText, encodeText, trimEnd } from "../../lib/text.js";
import type { RefValue } from "../ref-backend.js";
import type { ReflogEntry } from "../reflog.js";

/** A ref in a table. */
export interface ReftableRef {
  /** In full, and not validated. */
  readonly name: string;
  /** The transaction that wrote it. */
  readonly updateIndex: number;
  /** `null` deletes the ref from the older tables. */
  readonly value: (RefValue & { readonly peeled?: string }) | null;
}

/** A reflog entry in a table. */
export interface ReftableLog {
  /** The ref's, in full. */
  readonly name: string;
  /** The transaction that wrote it. */
  readonly updateIndex: number;
  /** `null` deletes the entry from the older tables. */
  readonly entry: ReflogEntry | null;
}

/** A whole table. */
export interface ReftableFile {
  /** The hash function of its ids. */
  readonly objectFormat: ObjectFormat;
  /** The first transaction that it covers. */
  readonly minUpdateIndex: number;
  /** The last transaction that it covers. */
  readonly maxUpdateIndex: number;
  /** In order of name. */
  readonly refs: readonly ReftableRef[];
  /** By name, and for each name the newest first. */
  readonly logs: readonly ReftableLog[];
}

const MAGIC = 0x52454654;
const HASH_IDS = new Map<number, ObjectFormat>([
  [0x73686131, "sha1"],
  [0x73323536, "sha256"],
]);
export const REF_BLOCK = 0x72;
export const INDEX_BLOCK = 0x69;
export const LOG_BLOCK = 0x67;
const FOOTER_FIELDS = 5 * 8 + 4;
/** Keys share prefixes, so without a bound a small block could spell out gigabytes. */
const LONGEST_KEY = 4096;
/** A log key is the ref's name, a zero byte, and the inverted update index. */
const LOG_KEY_SUFFIX = 9;

interface Section {
  readonly type: number;
  /** `undefined` if the table has no such blocks. */
  readonly start: number | undefined;
  /** The top level of its index, or 0. */
  readonly index: number;
}

export function readWholeReftable(bytes: Uint8Array, codec: Codec): ReftableFile {
  const table = new Reftable(bytes, codec);
  const { objectFormat, minUpdateIndex, maxUpdateIndex } = table;
  return { objectFormat, minUpdateIndex, maxUpdateIndex, refs: [...table.refs()], logs: [...table.logs()] };
}

/** Searches a table in place. */
export class Reftable {
  readonly objectFormat: ObjectFormat;
  readonly minUpdateIndex: number;
  readonly maxUpdateIndex: number;
  readonly #blockSize: number;
  readonly #headerSize: number;
  readonly #footerAt: number;
  readonly #refs: Section;
  readonly #logs: Section;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly codec: Codec,
  ) {
    const cursor = new Cursor(bytes, "CORRUPT_REF");
    const field = (length: number): number => cursor.uint(length, "the table's header");
    if (field(4) !== MAGIC) cursor.fail('it does not start with "REFT"', 0);
    const version = field(1);
    if (version !== 1 && version !== 2) cursor.fail(`reftable version ${version} is unknown`, 4);
    this.#blockSize = field(3);
    this.minUpdateIndex = field(8);
    this.maxUpdateIndex = field(8);
    this.objectFormat =
      version === 1 ? "sha1" : (HASH_IDS.get(field(4)) ?? cursor.fail("its hash function is unknown"));
    this.#headerSize = cursor.at;
    this.#footerAt = bytes.length - this.#headerSize - FOOTER_FIELDS;
    const footer = bytes.subarray(this.#footerAt, -4);
    if (this.#footerAt < this.#headerSize || codec.crc32(footer) !== uint32At(bytes, bytes.length - 4)) {
      cursor.fail("its footer is damaged or cut off", Math.max(0, this.#footerAt));
    }
    cursor.at = this.#footerAt + this.#headerSize;
    const [refIndex, , , logStart, logIndex] = [8, 8, 8, 8, 8].map(field);
    const firstType = bytes[this.#headerSize];
    this.#refs = { type: REF_BLOCK, start: 0, index: refIndex };
    this.#logs = { type: LOG_BLOCK, start: logStart || (firstType === LOG_BLOCK ? 0 : undefined), index: logIndex };
  }

  /** In bytes. */
  get size(): number {
    return this.bytes.length;
  }

  /** The refs whose names start with `prefix`, in order. */
  refs(prefix = ""): Generator<ReftableRef> {
    const idSize = HASHES[this.objectFormat].size;
    return this.#matching(this.#refs, encodeText(prefix), (cursor, key, kind) => {
      const updateIndex = this.minUpdateIndex + cursor.offsetVarint("a ref's update index");
      let value: ReftableRef["value"] = null;
      if (kind === 1) value = { id: cursor.hex(idSize, "a ref's id") };
      else if (kind === 2) value = { id: cursor.hex(idSize, "a ref's id"), peeled: cursor.hex(idSize, "a ref's id") };
      else if (kind === 3) value = { target: readText(cursor) };
      else if (kind !== 0) cursor.fail(`ref type ${kind} is unknown`);
      return { name: decodeText(key), updateIndex, value };
    });
  }

  /** One ref's log, or every log, newest entry first. */
  logs(name?: string): Generator<ReftableLog> {
    return this.#matching(this.#logs, name === undefined ? NO_BYTES : encodeText(`${name}\0`), (cursor, key, kind) => {
      const end = key.length - LOG_KEY_SUFFIX;
      if (key[end] !== 0 || kind > 1) cursor.fail("a log record is malformed");
      const updateIndex = (~uint32At(key, end + 1) >>> 0) * 2 ** 32 + (~uint32At(key, end + 5) >>> 0);
      const entry = kind === 0 ? null : readLogEntry(cursor, HASHES[this.objectFormat].size);
      return { name: decodeText(key.subarray(0, end)), updateIndex, entry };
    });
  }

  *#matching<T>(section: Section, prefix: Uint8Array, read: ReadValue<T>): Generator<T> {
    const start = section.index > 0 && prefix.length > 0 ? this.#seek(section.index, prefix) : section.start;
    if (start === undefined) return;
    for (const [key, value] of this.#records(start, section.type, read)) {
      const order = compareBytes(key.subarray(0, prefix.length), prefix);
      if (order > 0) return;
      if (order === 0) yield value;
    }
  }

  /** Descends the index to the first block whose last key is not before `wanted`. */
  #seek(root: number, wanted: Uint8Array): number | undefined {
    let position = root;
    while (this.#typeAt(position) === INDEX_BLOCK) {
      let child: number | undefined;
      for (const [key, at] of this.#records(position, INDEX_BLOCK, (cursor) =>
        cursor.offsetVarint("a block's position"),
      )) {
        if (compareBytes(key, wanted) < 0) continue;
        child = at;
        break;
      }
      if (child === undefined) return undefined;
      if (child >= position) new Cursor(this.bytes, "CORRUPT_REF").fail("its index points forward", position);
      position = child;
    }
    return position;
  }

  /** The records of the blocks from `start` on, while they are of one type. */
  *#records<T>(start: number, type: number, read: ReadValue<T>): Generator<[key: Uint8Array, value: T]> {
    for (let position = start; this.#typeAt(position) === type; ) {
      const { cursor, next } = this.#block(position, type);
      for (let key = NO_BYTES; !cursor.done; ) {
        const shared = cursor.offsetVarint("a key");
        const lengthAndKind = cursor.offsetVarint("a key");
        const suffix = cursor.take(Math.floor(lengthAndKind / 8), "a key");
        if (shared > key.length || shared + suffix.length > LONGEST_KEY) cursor.fail("a key is malformed");
        key = concat([key.subarray(0, shared), suffix]);
        yield [key, read(cursor, key, lengthAndKind % 8)];
      }
      position = next;
    }
  }

  /** The first block starts at 0 and counts the file's header as its own. */
  #typeAt(position: number): number | undefined {
    const at = position || this.#headerSize;
    return at < this.#footerAt ? this.bytes[at] : undefined;
  }

  /** A cursor over a block's records, and where the next block is. */
  #block(position: number, type: number): { cursor: Cursor; next: number } {
    const file: Cursor = new Cursor(this.bytes, "CORRUPT_REF", (position || this.#headerSize) + 1, this.#footerAt);
    const size = position + file.uint(3, "a block's header") - file.at;
    if (size < 2) file.fail("a block is too short");
    if (type !== LOG_BLOCK) {
      const cursor = withoutRestarts(this.bytes, file.skip(size, "a block"), file.at);
      const padded = this.bytes[file.at] === 0 && position + this.#blockSize > file.at;
      return { cursor, next: padded ? position + this.#blockSize : file.at };
    }
    const input = this.bytes.subarray(file.at, this.#footerAt);
    const inflated = size > input.length * MAX_INFLATION ? "truncated" : this.codec.inflate(input, size);
    if (typeof inflated === "string" || inflated.data.length < size) file.fail("a log block is not of its stated size");
    return { cursor: withoutRestarts(inflated.data, 0, size), next: file.at + inflated.used };
  }
}

type ReadValue<T> = (cursor: Cursor, key: Uint8Array, kind: number) => T;

/** A block ends with offsets for binary search and their count. Blocks are small, so they are scanned instead. */
function withoutRestarts(bytes: Uint8Array, start: number, end: number): Cursor {
  const cursor = new Cursor(bytes, "CORRUPT_REF", start, end - 2 - 3 * (bytes[end - 2] * 256 + bytes[end - 1]));
  return cursor.end < start ? cursor.fail("a block's restart table is larger than the block") : cursor;
}

function readText(cursor: Cursor): string {
  return decodeText(cursor.take(cursor.offsetVarint("a text's length"), "a text"));
}

function readLogEntry(cursor: Cursor, idSize: number): ReflogEntry {
  const [oldId, newId] = [cursor.hex(idSize, "a log's id"), cursor.hex(idSize, "a log's id")];
  const [name, email, time] = [readText(cursor), readText(cursor), cursor.offsetVarint("a log's time")];
  // The specification says minutes, but git stores the digits of "+0130" as 130.
  const zone = (cursor.uint(2, "a log's time zone") << 16) >> 16;
  const timezone = (zone < 0 ? "-" : "+") + String(Math.abs(zone)).padStart(4, "0");
  return { oldId, newId, committer: { name, email, time, timezone }, message: trimEnd(readText(cursor), "\n") };
}
