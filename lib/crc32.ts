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
  for (const last = data.length - STRIDE; i <= last; i += STRIDE) {
    crc =
      t[1792 + ((crc ^ data[i]) & 255)] ^
      t[1536 + (((crc >>> 8) ^ data[i + 1]) & 255)] ^
      t[1280 + (((crc >>> 16) ^ data[i + 2]) & 255)] ^
      t[1024 + ((crc >>> 24) ^ data[i + 3])] ^
      t[768 + data[i + 4]] ^
      t[512 + data[i + 5]] ^
      t[256 + data[i + 6]] ^
      t[data[i + 7]];
  }
  for (; i < data.length; i++) crc = t[(crc ^ data[i]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}
