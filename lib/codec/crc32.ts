import { viewOf } from "../bytes.js";

const POLYNOMIAL = 0xedb88320;
const STRIDE = 8;
let tables: Int32Array | undefined;

/** Table `n` holds the effect of a byte that has `n` more bytes after it, so that eight are taken in one step. */
function makeTables(): Int32Array {
  const made = new Int32Array(256 * STRIDE);
  for (let byte = 0; byte < 256; byte++) {
    let crc = byte;
    for (let table = 0; table < STRIDE; table++) {
      for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? POLYNOMIAL : 0);
      made[table * 256 + byte] = crc;
    }
  }
  return made;
}

/** The CRC-32 of ZIP, gzip, pack indexes and reftable. Neither pako nor fflate exports theirs. */
export function crc32(data: Uint8Array, previous = 0): number {
  tables ??= makeTables();
  const t = tables;
  let crc = ~previous;
  let i = 0;
  const view = viewOf(data);
  for (const last = data.length - STRIDE; i <= last; i += STRIDE) {
    const low = crc ^ view.getInt32(i, true);
    const high = view.getInt32(i + 4, true);
    crc =
      t[1792 + (low & 255)] ^
      t[1536 + ((low >>> 8) & 255)] ^
      t[1280 + ((low >>> 16) & 255)] ^
      t[1024 + (low >>> 24)] ^
      t[768 + (high & 255)] ^
      t[512 + ((high >>> 8) & 255)] ^
      t[256 + ((high >>> 16) & 255)] ^
      t[high >>> 24];
  }
  for (; i < data.length; i++) crc = t[(crc ^ data[i]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}
