import { viewOf } from "../bytes.js";
import type { Codec, DeflateOptions } from "./codec.js";

/** How files are to be compressed, each on its own. */
export interface Compression extends Pick<DeflateOptions, "level" | "classic"> {
  /** Whether content that is compressed already stays as it is. */
  readonly reuses: boolean;
}

/** All that a ZIP needs of a file's content. */
export interface Compressed {
  /** Raw DEFLATE if it is shorter than `size`, and otherwise the content itself. */
  readonly stored: Uint8Array;
  readonly size: number;
  readonly crc: number;
  readonly looksBinary: boolean;
}

/** Git takes a file for binary if there is a zero this near its start. */
const BINARY_PROBE = 8000;

export function compressedOf(codec: Codec, data: Uint8Array, deflated: Uint8Array | undefined): Compressed {
  const stored = deflated && deflated.length < data.length ? deflated : data;
  return { stored, size: data.length, crc: codec.crc32(data), looksBinary: hasEarlyZero(data) };
}

/** Whether these bytes, from `offset` in a file, make it look binary. Four at a time, which is faster than `includes`. */
export function hasEarlyZero(bytes: Uint8Array, offset = 0): boolean {
  const length = Math.min(bytes.length, BINARY_PROBE - offset);
  let at = 0;
  for (const view = length < 64 ? undefined : viewOf(bytes); view && at + 4 <= length; at += 4) {
    const word = view.getInt32(at, true);
    if (((word - 0x01010101) & ~word & 0x80808080) !== 0) return true;
  }
  while (at < length) if (bytes[at++] === 0) return true;
  return false;
}
