import { concat, viewOf } from "../bytes.js";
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
  /** Whether it was deflated as a stream is. `stored` is then DEFLATE whatever its length. */
  readonly inBlocks: boolean;
}

/**
 * The most that a writer takes in at once, so that its output stays bounded. A ZIP compresses larger files in blocks, so
 * another size of either would change the checksums of `reproducible`.
 */
export const SLICE = 2 ** 20;
export const BLOCK_SIZE = 512 * 1024;
/** How far back DEFLATE can refer. */
export const DICTIONARY_SIZE = 32 * 1024;

/** Git takes a file for binary if there is a zero this near its start. */
const BINARY_PROBE = 8000;

export function compressedOf(codec: Codec, data: Uint8Array, deflated: Uint8Array | undefined): Compressed {
  const stored = deflated && deflated.length < data.length ? deflated : data;
  return { stored, size: data.length, crc: codec.crc32(data), looksBinary: hasEarlyZero(data), inBlocks: false };
}

/** Gives the very bytes that `data` would become if it arrived in pieces. */
export function compressedInBlocks(codec: Codec, data: Uint8Array, compression: Compression): Compressed {
  const blocks: Uint8Array[] = [];
  for (let at = 0; at <= data.length; at += BLOCK_SIZE) {
    const dictionary = at > 0 ? data.subarray(at - DICTIONARY_SIZE, at) : undefined;
    const more = at + BLOCK_SIZE <= data.length;
    blocks.push(codec.deflate(data.subarray(at, at + BLOCK_SIZE), { ...compression, dictionary, more }));
  }
  return { ...compressedOf(codec, data, undefined), stored: concat(blocks), inBlocks: true };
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
