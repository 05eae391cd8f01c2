// Two files are as similar as the share of the larger one's bytes that lie in pieces which both have, in any order.
// A piece is a line, or 64 bytes of a longer one.
import { CR, LF } from "../../lib/bytes.js";
import { hasEarlyZero } from "../../lib/codec/compressed.js";

/** The score of equal files. Scores are whole numbers, and as fine as git's, so that the same ones tie. */
export const FULL_SCORE = 60_000;

const LONGEST_PIECE = 64;
/** Room for a piece's length beneath its hash. */
const LENGTHS = 128;
const FNV_BASIS = 0x811c9dc5 | 0;
const FNV_PRIME = 0x01000193;

/** All that has to be kept of a file to compare it. */
export interface Fingerprint {
  readonly size: number;
  /** Of each distinct piece, ascending. */
  readonly hashes: Uint32Array;
  /** For each hash, the bytes in all such pieces. */
  readonly weights: Uint32Array;
}

export function fingerprintOf(bytes: Uint8Array): Fingerprint {
  const pieces = piecesOf(bytes).sort();
  const [hashes, weights] = [new Uint32Array(pieces.length), new Uint32Array(pieces.length)];
  let count = 0;
  for (let at = 0; at < pieces.length; at++) {
    const hash = Math.floor(pieces[at] / LENGTHS);
    if (count === 0 || hashes[count - 1] !== hash) hashes[count++] = hash;
    weights[count - 1] += pieces[at] - hash * LENGTHS;
  }
  return { size: bytes.length, hashes: hashes.slice(0, count), weights: weights.slice(0, count) };
}

/** Each piece as one number that holds its hash and its length. In text, the CR of a CRLF does not count. */
function piecesOf(bytes: Uint8Array): Float64Array {
  const isText = !hasEarlyZero(bytes);
  let pieces = new Float64Array((bytes.length >> 4) + 1);
  let count = 0;
  for (let at = 0; at < bytes.length; ) {
    let hash = FNV_BASIS;
    let length = 0;
    while (at < bytes.length && length < LONGEST_PIECE) {
      const byte = bytes[at++];
      if (byte === CR && isText && bytes[at] === LF) continue;
      hash = Math.imul(hash ^ byte, FNV_PRIME);
      length++;
      if (byte === LF) break;
    }
    if (count === pieces.length) {
      const larger = new Float64Array(2 * count);
      larger.set(pieces);
      pieces = larger;
    }
    pieces[count++] = (hash >>> 0) * LENGTHS + length;
  }
  return pieces.subarray(0, count);
}

/** Whether files of these sizes could have the score. */
export function couldReach(score: number, aSize: number, bSize: number): boolean {
  return Math.min(aSize, bSize) * FULL_SCORE >= Math.max(aSize, bSize) * score;
}

export function similarity(a: Fingerprint, b: Fingerprint): number {
  const [aHashes, bHashes] = [a.hashes, b.hashes];
  let shared = 0;
  for (let i = 0, j = 0; i < aHashes.length && j < bHashes.length; ) {
    const aHash = aHashes[i];
    const bHash = bHashes[j];
    if (aHash === bHash) shared += Math.min(a.weights[i], b.weights[j]);
    // Which is smaller cannot be predicted, so no branch depends on it.
    i += +(aHash <= bHash);
    j += +(bHash <= aHash);
  }
  return shared === 0 ? 0 : Math.floor((shared * FULL_SCORE) / Math.max(a.size, b.size));
}
