// A delta rebuilds an object from its base: https://git-scm.com/docs/gitformat-pack#_deltified_representation
import { checkBytes } from "../../lib/arguments.js";
import { allocate, viewOf } from "../../lib/bytes.js";
import { enforce, type Limits } from "../../lib/limits.js";
import type { BufferPool } from "../../lib/memory/buffer-pool.js";
import { Cursor } from "../../lib/syntax/cursor.js";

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

/** Below this length, a loop copies faster than making a view does. */
const SHORT_COPY = 192;
const STEP = 16;

/** Steps through a delta's instructions. A large delta has millions, so each is held in fields and not in an object. */
export class DeltaReader {
  readonly baseSize: number;
  readonly resultSize: number;
  copiesBase = false;
  offset = 0;
  length = 0;
  readonly #cursor: Cursor;
  #total = 0;

  constructor(delta: Uint8Array) {
    this.#cursor = new Cursor(delta, "CORRUPT_OBJECT");
    this.baseSize = this.#cursor.sizeVarint("the delta's base size");
    this.resultSize = this.#cursor.sizeVarint("the delta's result size");
  }

  /** Moves to the next instruction, which is within its source and within the result. False at the end. */
  next(): boolean {
    const cursor = this.#cursor;
    const { bytes, at: start, end } = cursor;
    if (start === end) return this.#total < this.resultSize && this.#failOnSize();
    const opcode = bytes[start];
    let at = start + 1;
    this.copiesBase = opcode > 0x7f;
    if (this.copiesBase) {
      // Each bit of the opcode says that one byte of the offset or the length is there; the others are zero.
      let offset = opcode & 1 ? bytes[at++] : 0;
      if (opcode & 2) offset |= bytes[at++] << 8;
      if (opcode & 4) offset |= bytes[at++] << 16;
      if (opcode & 8) offset += bytes[at++] * 2 ** 24;
      let length = opcode & 16 ? bytes[at++] : 0;
      if (opcode & 32) length |= bytes[at++] << 8;
      if (opcode & 64) length |= bytes[at++] << 16;
      length ||= 0x10000;
      if (at > end) cursor.fail("a delta's copy instruction is cut short");
      if (offset + length > this.baseSize)
        cursor.fail(`delta copies bytes ${offset}–${offset + length} from a base of ${this.baseSize}`);
      this.offset = offset;
      this.length = length;
    } else {
      if (opcode === 0) cursor.fail("delta uses the reserved instruction 0");
      if (at + opcode > end) cursor.fail("a delta's inserted text is cut short", at);
      this.offset = at;
      this.length = opcode;
      at += opcode;
    }
    cursor.at = at;
    this.#total += this.length;
    return this.#total <= this.resultSize || this.#failOnSize();
  }

  fail(message: string): never {
    return this.#cursor.fail(message);
  }

  #failOnSize(): never {
    return this.fail(`delta yields ${this.#total} bytes, but declares ${this.resultSize}`);
  }
}

/** Reads and checks a delta's instructions. */
export function parseDelta(delta: Uint8Array): Delta {
  checkBytes("the input", delta);
  const reader = new DeltaReader(delta);
  const instructions: DeltaInstruction[] = [];
  while (reader.next())
    instructions.push({ from: reader.copiesBase ? "base" : "delta", offset: reader.offset, length: reader.length });
  return { baseSize: reader.baseSize, resultSize: reader.resultSize, instructions };
}

export function applyDelta(base: Uint8Array, delta: Uint8Array, limits: Limits, pool?: BufferPool): Uint8Array {
  const reader = new DeltaReader(delta);
  const { baseSize, resultSize } = reader;
  if (baseSize !== base.length) reader.fail(`delta is for a base of ${baseSize} bytes, not ${base.length}`);
  // More than is held already is allocated only once a dry run has shown that the instructions fill it.
  if (resultSize > 2 * (base.length + delta.length)) for (const trial = new DeltaReader(delta); trial.next(); );
  enforce(limits, "maxObjectSize", resultSize, "a delta's result");
  const result = pool?.borrow(resultSize) ?? allocate(resultSize);
  const baseView = viewOf(base);
  const deltaView = viewOf(delta);
  const resultView = viewOf(result);
  for (let at = 0; reader.next(); at += reader.length) {
    const { copiesBase, offset, length } = reader;
    const source = copiesBase ? base : delta;
    const hasSlack = offset + length + STEP <= source.length && at + length + STEP <= resultSize;
    if (length < SHORT_COPY && hasSlack) copyOver(copiesBase ? baseView : deltaView, offset, resultView, at, length);
    else result.set(source.subarray(offset, offset + length), at);
  }
  return result;
}

/** Copies in whole steps, and so up to a step too much, which the next instructions overwrite. */
function copyOver(source: DataView, from: number, target: DataView, to: number, length: number): void {
  for (let i = 0; i < length; i += STEP) {
    target.setInt32(to + i, source.getInt32(from + i, true), true);
    target.setInt32(to + i + 4, source.getInt32(from + i + 4, true), true);
    target.setInt32(to + i + 8, source.getInt32(from + i + 8, true), true);
    target.setInt32(to + i + 12, source.getInt32(from + i + 12, true), true);
  }
}
