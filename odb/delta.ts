// A delta rebuilds an object from its base: https://git-scm.com/docs/gitformat-pack#_deltified_representation
import { allocate } from "../lib/bytes.js";
import { Cursor } from "../lib/cursor.js";
import { enforce, type Limits } from "../lib/limits.js";

/** Copy `length` bytes from `offset` in the base, or in the delta itself. */
export interface DeltaInstruction {
  /** "delta" inserts new bytes. */
  readonly from: "base" | "delta";
  /** From the start of the base or the delta. */
  readonly offset: number;
  /** In bytes. */
  readonly length: number;
}

/** A parsed delta, whose instructions stay inside the base and add up to `resultSize`. */
export interface Delta {
  /** In bytes. */
  readonly baseSize: number;
  /** In bytes. */
  readonly resultSize: number;
  /** Each appends to the result. */
  readonly instructions: readonly DeltaInstruction[];
}

type Visit = (from: DeltaInstruction["from"], offset: number, length: number) => void;

/** Below this length, a loop copies faster than making a view does. */
const SHORT_COPY = 48;

export function parseDeltaSizes(delta: Uint8Array): { baseSize: number; resultSize: number; cursor: Cursor } {
  const cursor = new Cursor(delta, "CORRUPT_OBJECT");
  const baseSize = cursor.sizeVarint("the delta's base size");
  return { baseSize, resultSize: cursor.sizeVarint("the delta's result size"), cursor };
}

/** Reads and checks a delta's instructions. */
export function parseDelta(delta: Uint8Array): Delta {
  const instructions: DeltaInstruction[] = [];
  const sizes = eachInstruction(delta, (from, offset, length) => instructions.push({ from, offset, length }));
  return { ...sizes, instructions };
}

export function applyDelta(base: Uint8Array, delta: Uint8Array, limits: Limits): Uint8Array {
  // A dry run first: the declared size is allocated only once the instructions are known to fill it.
  const { baseSize, resultSize } = eachInstruction(delta, () => {});
  if (baseSize !== base.length) {
    new Cursor(delta, "CORRUPT_OBJECT").fail(`delta is for a base of ${baseSize} bytes, not ${base.length}`);
  }
  enforce(limits, "maxObjectSize", resultSize, "a delta's result");
  const result = allocate(resultSize);
  let at = 0;
  eachInstruction(delta, (from, offset, length) => {
    const source = from === "base" ? base : delta;
    if (length < SHORT_COPY) for (let i = 0; i < length; i++) result[at + i] = source[offset + i];
    else result.set(source.subarray(offset, offset + length), at);
    at += length;
  });
  return result;
}

function eachInstruction(delta: Uint8Array, visit: Visit): { baseSize: number; resultSize: number } {
  const { baseSize, resultSize, cursor } = parseDeltaSizes(delta);
  let total = 0;
  while (!cursor.done) {
    const start = cursor.at;
    const opcode = delta[cursor.at++];
    let length = opcode;
    if (opcode & 0x80) {
      const offset = sparseNumber(cursor, opcode & 0x0f);
      length = sparseNumber(cursor, (opcode >> 4) & 0x07) || 0x10000;
      if (offset + length > baseSize) {
        cursor.fail(`delta copies bytes ${offset}–${offset + length} from a base of ${baseSize}`, start);
      }
      visit("base", offset, length);
    } else {
      if (opcode === 0) cursor.fail("delta uses the reserved instruction 0", start);
      visit("delta", cursor.skip(length, "a delta's inserted text"), length);
    }
    total += length;
  }
  if (total !== resultSize) cursor.fail(`delta yields ${total} bytes, but declares ${resultSize}`);
  return { baseSize, resultSize };
}

/** A little-endian number whose zero bytes are left out. Each bit of `present` says that a byte is there. */
function sparseNumber(cursor: Cursor, present: number): number {
  let value = 0;
  for (let bits = present, shift = 0; bits !== 0; bits >>= 1, shift += 8) {
    if (bits & 1) value |= cursor.bytes[cursor.skip(1, "a delta's copy instruction")] << shift;
  }
  return value >>> 0;
}
