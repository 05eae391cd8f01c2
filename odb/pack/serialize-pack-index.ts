import type { Bytes } from "../../lib/bytes.js";
import { ByteWriter } from "../../lib/syntax/byte-writer.js";
import { INDEX_SIGNATURE, LARGE_OFFSET, type PackIndexFile } from "./pack-index-format.js";

/** The inverse of `parsePackIndex`. It neither sorts the entries nor computes the checksums. */
export function serializePackIndex({ version, entries, packChecksum, checksum }: PackIndexFile): Bytes {
  const out = new ByteWriter();
  if (version === 2) out.uint(4, INDEX_SIGNATURE).uint(4, version);
  for (let byte = 0, count = 0; byte < 256; byte++) {
    while (count < entries.length && Number.parseInt(entries[count].id.slice(0, 2), 16) <= byte) count++;
    out.uint(4, count);
  }
  if (version === 1) {
    for (const { id, offset } of entries) out.uint(4, offset).hex(id);
  } else {
    const large: number[] = [];
    for (const { id } of entries) out.hex(id);
    for (const { crc32 } of entries) out.uint(4, crc32 ?? 0);
    for (const { offset } of entries)
      out.uint(4, offset < LARGE_OFFSET ? offset : LARGE_OFFSET + large.push(offset) - 1);
    for (const offset of large) out.uint(8, offset);
  }
  return out.hex(packChecksum).hex(checksum).finish();
}
