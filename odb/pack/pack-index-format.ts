// Pack indexes, versions 1 and 2: https://git-scm.com/docs/gitformat-pack
import { checkBytes } from "../../lib/arguments.js";
import { compareBytes, toHex, uint32At, uint64At } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { HASHES, type ObjectFormat } from "../../lib/object-id.js";
import { Cursor } from "../../lib/syntax/cursor.js";

export const INDEX_SIGNATURE = 0xff744f63;
export const INDEX_HEAD_SIZE = 8 + 256 * 4;
/** In version 2, an offset with this bit set is a position in the table of 64-bit offsets. */
export const LARGE_OFFSET = 2 ** 31;

/** Where each table of an index is. The two versions differ only in these numbers. */
export interface PackIndexLayout {
  readonly version: 1 | 2;
  /** `fanout[n]` ids start with a byte below `n`. */
  readonly fanout: Uint32Array;
  readonly count: number;
  readonly idSize: number;
  readonly idsAt: number;
  readonly idStride: number;
  readonly offsetsAt: number;
  readonly offsetStride: number;
  readonly largeOffsetsAt: number;
  readonly trailerAt: number;
}

/** One object in a pack index. */
export interface PackIndexEntry {
  /** In lower-case hex. */
  readonly id: string;
  /** Where its entry starts in the pack. */
  readonly offset: number;
  /** Of the entry's bytes. Version 1 has none. */
  readonly crc32: number | null;
}

/** A whole pack index. */
export interface PackIndexFile {
  /** 2 adds CRCs and 64-bit offsets. */
  readonly version: 1 | 2;
  /** In order of id. */
  readonly entries: readonly PackIndexEntry[];
  /** The checksum that ends the pack. */
  readonly packChecksum: string;
  /** The checksum that ends the index, as stored. */
  readonly checksum: string;
}

export function parsePackIndexLayout(head: Uint8Array, fileSize: number, format: ObjectFormat): PackIndexLayout {
  const cursor = new Cursor(head, "CORRUPT_PACK");
  const version = uint32At(head, 0) === INDEX_SIGNATURE ? 2 : 1;
  if (version === 2) {
    const declared = uint32At(cursor.take(8, "the index's header"), 4);
    if (declared !== 2) cursor.fail(`pack index version ${declared} is unknown`, 4);
  }
  const fanout = new Uint32Array(257);
  for (let byte = 1; byte <= 256; byte++) {
    fanout[byte] = cursor.uint(4, "the index's fan-out table");
    if (fanout[byte] < fanout[byte - 1]) cursor.fail("the index's fan-out table is out of order", cursor.at - 4);
  }
  const count = fanout[256];
  const idSize = HASHES[format].size;
  const start = cursor.at;
  const tables =
    version === 1
      ? { idsAt: start + 4, idStride: idSize + 4, offsetsAt: start, offsetStride: idSize + 4 }
      : { idsAt: start, idStride: idSize, offsetsAt: start + count * (idSize + 4), offsetStride: 4 };
  const largeOffsetsAt = tables.offsetsAt + count * tables.offsetStride;
  const trailerAt = fileSize - 2 * idSize;
  if (trailerAt < largeOffsetsAt || trailerAt > largeOffsetsAt + (version === 2 ? count * 8 : 0)) {
    cursor.fail(`an index of ${count} objects cannot be ${fileSize} bytes long`, start - 4);
  }
  return { version, fanout, count, idSize, ...tables, largeOffsetsAt, trailerAt };
}

/** Where the 64-bit offset is that a stored 32-bit one refers to, if it refers to one. */
export function largeOffsetPosition(layout: PackIndexLayout, stored: number): number | undefined {
  if (layout.version === 1 || stored < LARGE_OFFSET) return undefined;
  const position = layout.largeOffsetsAt + (stored - LARGE_OFFSET) * 8;
  if (position + 8 <= layout.trailerAt) return position;
  throw new GitError("CORRUPT_PACK", "the index refers to a 64-bit offset that it lacks", { offset: layout.trailerAt });
}

/** Reads a whole pack index, and checks that its ids are in order and agree with its fan-out table. */
export function parsePackIndex(bytes: Uint8Array, format: ObjectFormat = "sha1"): PackIndexFile {
  checkBytes("the input", bytes);
  const layout = parsePackIndexLayout(bytes, bytes.length, format);
  const { version, fanout, count, idSize, trailerAt } = layout;
  const entries: PackIndexEntry[] = [];
  let previous = bytes.subarray(0, 0);
  for (let n = 0; n < count; n++) {
    const at = layout.idsAt + n * layout.idStride;
    const id = bytes.subarray(at, at + idSize);
    if (compareBytes(previous, id) > 0 || n < fanout[id[0]] || n >= fanout[id[0] + 1]) {
      throw new GitError("CORRUPT_PACK", "the index's ids are out of order", { offset: at });
    }
    previous = id;
    const stored = uint32At(bytes, layout.offsetsAt + n * layout.offsetStride);
    const large = largeOffsetPosition(layout, stored);
    entries.push({
      id: toHex(id),
      offset: large === undefined ? stored : uint64At(bytes, large),
      crc32: version === 2 ? uint32At(bytes, layout.offsetsAt - (count - n) * 4) : null,
    });
  }
  const packChecksum = toHex(bytes, trailerAt, trailerAt + idSize);
  return { version, entries, packChecksum, checksum: toHex(bytes, trailerAt + idSize) };
}
