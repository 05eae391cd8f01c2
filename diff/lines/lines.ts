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
const EACH_BYTE = 0x01010101;
const GOLDEN_RATIO = 0x9e3779b1;
const UNSEEN = -1;
/** A new table costs as much as to fill one, so those of up to this many cells share their memory. */
const MOST_SHARED_CELLS = 2 ** 18;
let sharedCells: Int32Array | undefined;

export function looksBinary(bytes: Uint8Array): boolean {
  return bytes.subarray(0, BINARY_PROBE).includes(0);
}

export function splitLines(bytes: Uint8Array): Lines {
  let starts = new Uint32Array(Math.ceil(bytes.length / USUAL_LINE_LENGTH) + 2);
  let count = 0;
  const view = viewOf(bytes);
  for (let at = 0; at < bytes.length; ) {
    while (at + 4 <= bytes.length && !hasZeroByte(view.getInt32(at, true) ^ (LF * EACH_BYTE))) at += 4;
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

/** Only a zero has to borrow when one is taken from it. */
function hasZeroByte(word: number): boolean {
  return ((word - EACH_BYTE) & ~word & (EACH_BYTE << 7)) !== 0;
}

/** The bytes of the lines from `start` up to `end`, not copied. */
export function sliceLines({ bytes, starts }: Lines, start: number, end: number = start + 1): Uint8Array {
  return bytes.subarray(starts[start], starts[end]);
}

/** For each text, a small number for each of its lines. Two lines have the same number only if they have the same bytes. */
export function numberLines(texts: readonly Lines[]): Int32Array[] {
  const table = new LineTable(texts);
  const first = table.numbersOfFirst();
  return texts.map((_, text) => (text === 0 ? first : table.numbersOfLater(text, first)));
}

/** A hash table of the distinct lines of a few texts. It is good until the next one is made. */
class LineTable {
  readonly #views: DataView[];
  /** A line's number, or `UNSEEN`. */
  readonly #slots: Int32Array;
  readonly #shift: number;
  /** By number: the hash, and where the line first appeared. */
  readonly #hashes: Int32Array;
  readonly #texts: Int32Array;
  readonly #lines: Int32Array;
  /** No input can be made to collide under a seed that it does not know. The numbers do not depend on it. */
  readonly #seed = (Math.random() * 2 ** 32) | 0;
  #distinct = 0;

  constructor(private readonly texts: readonly Lines[]) {
    const total = texts.reduce((sum, { count }) => sum + count, 1);
    this.#views = texts.map(({ bytes }) => viewOf(bytes));
    this.#shift = Math.clz32(total + (total >> 1));
    const size = 3 * total + 2 ** (32 - this.#shift);
    sharedCells ??= new Int32Array(MOST_SHARED_CELLS);
    const cells = size <= MOST_SHARED_CELLS ? sharedCells : new Int32Array(size);
    this.#hashes = cells.subarray(0, total);
    this.#texts = cells.subarray(total, 2 * total);
    this.#lines = cells.subarray(2 * total, 3 * total);
    this.#slots = cells.subarray(3 * total, size).fill(UNSEEN);
  }

  numbersOfFirst(): Int32Array {
    const numbers = new Int32Array(this.texts[0].count);
    for (let line = 0; line < numbers.length; line++) numbers[line] = this.#numberOf(0, line);
    return numbers;
  }

  /** Most lines follow each other as they do in the first text, and those need no hash. */
  numbersOfLater(text: number, first: Int32Array): Int32Array {
    const numbers = new Int32Array(this.texts[text].count);
    for (let line = 0, expected = 0; line < numbers.length; line++) {
      if (expected < first.length && this.#isSame(0, expected, text, line)) numbers[line] = first[expected++];
      else {
        const number = this.#numberOf(text, line);
        numbers[line] = number;
        if (this.#texts[number] === 0) expected = this.#lines[number] + 1;
      }
    }
    return numbers;
  }

  #numberOf(text: number, line: number): number {
    const { starts } = this.texts[text];
    const hash = hashOf(this.#views[text], starts[line], starts[line + 1], this.#seed);
    const slots = this.#slots;
    let slot = hash >>> this.#shift;
    for (; slots[slot] !== UNSEEN; slot = (slot + 1) & (slots.length - 1)) {
      const known = slots[slot];
      if (this.#hashes[known] === hash && this.#isSame(this.#texts[known], this.#lines[known], text, line))
        return known;
    }
    const number = this.#distinct++;
    slots[slot] = number;
    this.#hashes[number] = hash;
    this.#texts[number] = text;
    this.#lines[number] = line;
    return number;
  }

  #isSame(aText: number, aLine: number, bText: number, bLine: number): boolean {
    const aStarts = this.texts[aText].starts;
    const bStarts = this.texts[bText].starts;
    const length = aStarts[aLine + 1] - aStarts[aLine];
    if (bStarts[bLine + 1] - bStarts[bLine] !== length) return false;
    return areEqual(this.#views[aText], aStarts[aLine], this.#views[bText], bStarts[bLine], length);
  }
}

/** Of the bytes from `start` up to `end`, four at a time. */
function hashOf(view: DataView, start: number, end: number, seed: number): number {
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
