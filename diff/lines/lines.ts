import { LF, viewOf } from "../../lib/bytes.js";

/** A text and where its lines are. A line includes its line feed, which only the last one may lack. */
export interface Lines {
  readonly bytes: Uint8Array;
  readonly count: number;
  /** Where each line starts, and then where the text ends. */
  readonly starts: Uint32Array;
}

/** Git takes a file for binary if there is a zero this near its start. */
const BINARY_PROBE = 8000;
const USUAL_LINE_LENGTH = 24;
const GOLDEN_RATIO = 0x9e3779b1;

export function looksBinary(bytes: Uint8Array): boolean {
  return bytes.subarray(0, BINARY_PROBE).includes(0);
}

export function splitLines(bytes: Uint8Array): Lines {
  let starts = new Uint32Array(Math.ceil(bytes.length / USUAL_LINE_LENGTH) + 2);
  let count = 0;
  for (let at = 0; at < bytes.length; ) {
    while (at < bytes.length && bytes[at++] !== LF);
    if (++count === starts.length) {
      const larger = new Uint32Array(2 * count);
      larger.set(starts);
      starts = larger;
    }
    starts[count] = at;
  }
  return { bytes, count, starts: starts.subarray(0, count + 1) };
}

/** The bytes of the lines from `start` up to `end`, not copied. */
export function sliceLines({ bytes, starts }: Lines, start: number, end: number = start + 1): Uint8Array {
  return bytes.subarray(starts[start], starts[end]);
}

/** For each text, a small number for each of its lines. Two lines have the same number only if they have the same bytes. */
export function numberLines(texts: readonly Lines[]): Int32Array[] {
  const table = new LineTable(texts);
  return texts.map((_, text) => table.numbersOf(text));
}

/** A hash table of the distinct lines of a few texts, in typed arrays. */
class LineTable {
  readonly #views: DataView[];
  /** A line's number plus one, or 0. */
  readonly #slots: Int32Array;
  readonly #shift: number;
  /** By number: the hash, and where the line first appeared. */
  readonly #hashes: Int32Array;
  readonly #texts: Uint8Array;
  readonly #lines: Uint32Array;
  /** No input can be made to collide under a seed that it does not know. The numbers do not depend on it. */
  readonly #seed = (Math.random() * 2 ** 32) | 0;
  #distinct = 0;

  constructor(private readonly texts: readonly Lines[]) {
    const total = texts.reduce((sum, { count }) => sum + count, 1);
    this.#views = texts.map(({ bytes }) => viewOf(bytes));
    this.#shift = Math.clz32(total + (total >> 1));
    this.#slots = new Int32Array(2 ** (32 - this.#shift));
    this.#hashes = new Int32Array(total);
    this.#texts = new Uint8Array(total);
    this.#lines = new Uint32Array(total);
  }

  numbersOf(text: number): Int32Array {
    const numbers = new Int32Array(this.texts[text].count);
    for (let line = 0; line < numbers.length; line++) numbers[line] = this.#numberOf(text, line);
    return numbers;
  }

  #numberOf(text: number, line: number): number {
    const { starts } = this.texts[text];
    const hash = hashOf(this.#views[text], starts[line], starts[line + 1], this.#seed);
    const slots = this.#slots;
    let slot = hash >>> this.#shift;
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      const known = slots[slot] - 1;
      if (this.#hashes[known] === hash && this.#holds(known, text, line)) return known;
    }
    const number = this.#distinct++;
    slots[slot] = number + 1;
    this.#hashes[number] = hash;
    this.#texts[number] = text;
    this.#lines[number] = line;
    return number;
  }

  #holds(number: number, text: number, line: number): boolean {
    const { starts } = this.texts[text];
    const knownStarts = this.texts[this.#texts[number]].starts;
    const knownStart = knownStarts[this.#lines[number]];
    const length = starts[line + 1] - starts[line];
    if (knownStarts[this.#lines[number] + 1] - knownStart !== length) return false;
    return areEqual(this.#views[text], starts[line], this.#views[this.#texts[number]], knownStart, length);
  }
}

/** Of the bytes from `start` up to `end`, four at a time. */
export function hashOf(view: DataView, start: number, end: number, seed: number): number {
  let hash = seed ^ (end - start);
  let at = start;
  for (; at + 4 <= end; at += 4) hash = mix(hash ^ view.getInt32(at, true));
  let rest = 0;
  for (; at < end; at++) rest = (rest << 8) | view.getUint8(at);
  return mix(mix(hash ^ rest));
}

function mix(value: number): number {
  const product = Math.imul(value ^ (value >>> 15), GOLDEN_RATIO);
  return product ^ (product >>> 13);
}

function areEqual(a: DataView, aStart: number, b: DataView, bStart: number, length: number): boolean {
  let at = 0;
  for (; at + 4 <= length; at += 4) if (a.getInt32(aStart + at, true) !== b.getInt32(bStart + at, true)) return false;
  for (; at < length; at++) if (a.getUint8(aStart + at) !== b.getUint8(bStart + at)) return false;
  return true;
}
