import { type Bytes, fromHex } from "../../lib/bytes.js";
import { ByteWriter } from "../../lib/syntax/byte-writer.js";
import { INDEX_SIGNATURE, LARGE_OFFSET, type PackIndexEntry, type PackIndexFile } from "./pack-index-format.js";

/** The entries of an index, in its order, however they are held. */
export interface IndexRows {
  readonly count: number;
  id(row: number): Uint8Array;
  offset(row: number): number;
  crc32(row: number): number;
}

/** The inverse of `parsePackIndex`. It neither sorts the entries nor computes the checksums. */
export function serializePackIndex({ version, entries, packChecksum, checksum }: PackIndexFile): Bytes {
  return writeIndexTables(version, rowsOf(entries)).hex(packChecksum).hex(checksum).finish();
}

export function rowsOf(entries: readonly PackIndexEntry[]): IndexRows {
  return {
    count: entries.length,
    id: (row: number): Uint8Array => fromHex(entries[row].id),
    offset: (row: number): number => entries[row].offset,
    crc32: (row: number): number => entries[row].crc32 ?? 0,
  };
}

/** All but the two checksums. */
export function writeIndexTables(version: 1 | 2, { count, id, offset, crc32 }: IndexRows): ByteWriter {
  const out = new ByteWriter();
  if (version === 2) out.uint(4, INDEX_SIGNATURE).uint(4, version);
  for (let byte = 0, row = 0; byte < 256; byte++) {
    while (row < count && id(row)[0] <= byte) row++;
    out.uint(4, row);
  }
  if (version === 1) {
    for (let row = 0; row < count; row++) out.uint(4, offset(row)).bytes(id(row));
    return out;
  }
  const large: number[] = [];
  for (let row = 0; row < count; row++) out.bytes(id(row));
  for (let row = 0; row < count; row++) out.uint(4, crc32(row));
  for (let row = 0; row < count; row++)
    out.uint(4, offset(row) < LARGE_OFFSET ? offset(row) : LARGE_OFFSET + large.push(offset(row)) - 1);
  for (const each of large) out.uint(8, each);
  return out;
}
