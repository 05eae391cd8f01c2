// The records of a ZIP file, for the writer and for `verify`: https://pkware.cachefly.net/webdocs/casestudies/APPNOTE.TXT

export enum Signature {
  local = 0x04034b50,
  descriptor = 0x08074b50,
  central = 0x02014b50,
  end64 = 0x06064b50,
  locator64 = 0x07064b50,
  end = 0x06054b50,
}

/** Where the fields of a local header are. */
export enum Local {
  version = 4,
  flags = 6,
  method = 8,
  time = 10,
  crc = 14,
  stored = 18,
  size = 22,
  name = 26,
  extra = 28,
  end = 30,
}

/** Where the fields of a record in the central directory are. */
export enum Central {
  madeBy = 4,
  version = 6,
  flags = 8,
  method = 10,
  time = 12,
  crc = 16,
  stored = 20,
  size = 24,
  name = 28,
  extra = 30,
  comment = 32,
  internal = 36,
  external = 38,
  offset = 42,
  end = 46,
}

export enum Method {
  store = 0,
  deflate = 8,
}
/** The flag that says that the sizes and the CRC follow the data. */
export const HAS_DESCRIPTOR = 8;
/** The flag that says that the name is UTF-8. */
export const IS_UTF8 = 0x800;
export const ZIP64_TAG = 0x0001;
export const UNIX = 3;
/** Among the external attributes. */
export const DOS_FOLDER = 0x10;
/** In a field of 16 or 32 bits, these say that the number is in a Zip64 record. */
export const MAX_16 = 0xffff;
export const MAX_32 = 0xffffffff;

/** Little-endian. NaN past the end, which equals nothing. */
export function numberAt(bytes: Uint8Array, at: number, length: number): number {
  let value = 0;
  for (let i = length - 1; i >= 0; i--) value = value * 256 + bytes[at + i];
  return value;
}
