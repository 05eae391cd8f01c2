// Objects are stored as DEFLATE between a header and a checksum: https://www.rfc-editor.org/rfc/rfc1950
import { concat } from "../bytes.js";
import type { Codec } from "./codec.js";

const MODULUS = 65_521;
/** So many bytes can be summed before the sums leave 31 bits. */
const RUN = 3800;

export function adler32(data: Uint8Array, previous = 1): number {
  let low = previous & 0xffff;
  let high = previous >>> 16;
  for (let at = 0; at < data.length; low %= MODULUS, high %= MODULUS) {
    for (const end = Math.min(at + RUN, data.length); at < end; at++) {
      low += data[at];
      high += low;
    }
  }
  return (high << 16) | low;
}

/** It says whether the level was a fast one, by which a reader judges whether to compress again. */
export function zlibHeader(level: number): Uint8Array {
  return Uint8Array.of(0x78, level > 1 ? 0x9c : 0x01);
}

export function zlibTrailer(checksum: number): Uint8Array {
  return Uint8Array.of(checksum >> 24, checksum >> 16, checksum >> 8, checksum);
}

/** `deflated` is a raw DEFLATE stream of `data`, where one is at hand. */
export function zlibCompress(codec: Codec, data: Uint8Array, level: number, deflated?: Uint8Array): Uint8Array {
  return concat([zlibHeader(level), deflated ?? codec.deflate(data, { level }), zlibTrailer(adler32(data))]);
}
