// The header of a pack and of each entry in it: https://git-scm.com/docs/gitformat-pack
import { deflateBound, type Inflated, invalidStream, MAX_INFLATION } from "../../lib/codec/codec.js";
import { GitError } from "../../lib/errors.js";
import { enforce, type Limits } from "../../lib/limits.js";
import { HASHES, type ObjectFormat } from "../../lib/object-id.js";
import { Cursor } from "../../lib/syntax/cursor.js";
import { wrongSize } from "../loose/loose-object.js";
import { OBJECT_TYPES, type ObjectType } from "../objects/object.js";

export const PACK_SIGNATURE = 0x5041434b;
export const PACK_HEADER_SIZE = 12;
export const OFFSET_DELTA = 6;
const REF_DELTA = 7;
export const LONGEST_ENTRY_HEADER = 48;
const DENSE = 0.9;
export const ZLIB_HEADER = 2;
export const ZLIB_TRAILER = 4;

/** What comes before an entry's zlib stream. */
export interface PackEntryHeader {
  readonly type: ObjectType | "delta";
  /** Of the inflated data: the object's content, or the delta. */
  readonly size: number;
  /** A delta's base: how many bytes before this entry it starts, or its id. */
  readonly base: number | string | undefined;
  /** Of this header, in bytes. */
  readonly length: number;
}

/** Returns the number of entries. */
export function parsePackHeader(bytes: Uint8Array): number {
  const cursor = new Cursor(bytes, "CORRUPT_PACK");
  if (cursor.uint(4, "the pack's header") !== PACK_SIGNATURE) cursor.fail('it does not start with "PACK"', 0);
  const version = cursor.uint(4, "the pack's header");
  if (version !== 2 && version !== 3) cursor.fail(`pack version ${version} is unknown`, 4);
  return cursor.uint(4, "the pack's header");
}

export function parsePackEntryHeader(bytes: Uint8Array, format: ObjectFormat): PackEntryHeader {
  const cursor = new Cursor(bytes, "CORRUPT_PACK");
  const first = cursor.byte("the entry");
  const number = (first >> 4) & 7;
  const size = (first & 15) + (first & 0x80 ? cursor.sizeVarint("the entry's size") * 16 : 0);
  let base: number | string | undefined;
  if (number === OFFSET_DELTA) base = cursor.offsetVarint("the delta's base offset");
  else if (number === REF_DELTA) base = cursor.hex(HASHES[format].size, "the delta's base id");
  if (base === 0) cursor.fail("the delta is its own base", 0);
  const type = base === undefined ? OBJECT_TYPES[number - 1] : "delta";
  return { type: type ?? cursor.fail(`entry type ${number} is unknown`, 0), size, base, length: cursor.at };
}

/** Checks a declared size against the limit, and against what `available` bytes can yield, before it is allocated. */
export function checkEntrySize(size: number, available: number, limits: Limits): void {
  if (size > available * MAX_INFLATION) {
    throw new GitError("CORRUPT_PACK", `it declares ${size} bytes, more than the pack can hold`, { offset: 0 });
  }
  enforce(limits, "maxObjectSize", size, "its size");
}

/** Accepts what was inflated only if it is whole and of the declared size. */
export function wholeEntry(inflated: Inflated, size: number): { data: Uint8Array; used: number } {
  if (inflated === "truncated") throw invalidStream("it is cut short");
  if (inflated === "too long") throw wrongSize(size, "more");
  if (inflated.data.length < size) throw wrongSize(size, "fewer");
  return inflated;
}

/** Levels 0 and 1 mark themselves in the zlib header. Their output is so much larger that compressing again pays. */
export function isWellCompressed(zlibStream: Uint8Array): boolean {
  return zlibStream[1] >> 6 > 0;
}

/** The DEFLATE data in the first `used` bytes of a zlib stream, if it is worth reusing for content of `size` bytes. */
export function reusablePart(stream: Uint8Array, used: number, size: number): Uint8Array | undefined {
  // Empty blocks can pad a stream to any length, which no budget of memory would count.
  if (used > deflateBound(size)) return undefined;
  // What level 1 could hardly shrink, such as an image, no level will.
  const isDense = used < size && used > DENSE * size;
  return isDense || isWellCompressed(stream) ? stream.subarray(ZLIB_HEADER, used - ZLIB_TRAILER) : undefined;
}
