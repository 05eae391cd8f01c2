// Cuts texts into lines and numbers them, in one pass over the bytes and four at a time.
import { LF, viewOf } from "../../lib/bytes.js";
import { LineTable } from "./line-table.js";
import type { Lines } from "./lines.js";

const USUAL_LINE_LENGTH = 24;
const FOUR_LINE_FEEDS = 0x0a0a0a0a;
/** An input cannot be made to collide under a factor that it does not know. The numbers do not depend on it. */
const FACTOR = (Math.random() * 2 ** 32) | 0x40000001;

/** It is quickest where the later texts are like the first. */
export function readLines(contents: readonly Uint8Array[]): Lines[] {
  const texts = contents.map((bytes) => new Text(bytes));
  const table = new LineTable(texts, texts[0].numbers.length);
  const [first] = texts;
  while (!first.isRead) readLine(first, 0, table);
  for (let n = 1; n < texts.length; n++) {
    for (let expected = 0; !texts[n].isRead; ) {
      expected = readSameLines(texts[n], first, expected);
      const known = texts[n].isRead ? undefined : table.lineInFirst(readLine(texts[n], n, table));
      if (known !== undefined) expected = known + 1;
    }
  }
  return texts.map((text) => text.finish());
}

/** The lines of a text, as far as it has been read. */
class Text {
  readonly view: DataView;
  count = 0;
  starts: Uint32Array;
  numbers: Int32Array;

  constructor(readonly bytes: Uint8Array) {
    this.view = viewOf(bytes);
    this.numbers = new Int32Array(Math.ceil(bytes.length / USUAL_LINE_LENGTH) + 1);
    this.starts = new Uint32Array(this.numbers.length + 1);
  }

  get isRead(): boolean {
    return this.starts[this.count] === this.bytes.length;
  }

  add(end: number, number: number): void {
    if (this.count === this.numbers.length) this.#grow();
    this.numbers[this.count++] = number;
    this.starts[this.count] = end;
  }

  finish(): Lines {
    const { bytes, count } = this;
    return { bytes, count, starts: this.starts.subarray(0, count + 1), numbers: this.numbers.subarray(0, count) };
  }

  #grow(): void {
    const { numbers, starts } = this;
    this.numbers = new Int32Array(2 * numbers.length);
    this.starts = new Uint32Array(2 * numbers.length + 1);
    this.numbers.set(numbers);
    this.starts.set(starts);
  }
}

/** Reads one line, and gives its number. */
function readLine(text: Text, textNumber: number, table: LineTable): number {
  const { view, count } = text;
  const { length } = text.bytes;
  let hash = FACTOR;
  let end = text.starts[count];
  let word = 0;
  let feeds = 0;
  for (; ; end += 4) {
    word = end + 4 <= length ? view.getInt32(end, true) : lastWord(text.bytes, end);
    feeds = zeroBytes(word ^ FOUR_LINE_FEEDS);
    if (feeds !== 0) break;
    hash = mix(hash ^ mix(word));
  }
  // The bits up to the first line feed.
  const inLine = feeds ^ (feeds - 1);
  hash ^= mix(word & inLine);
  end = Math.min(end + 4 - (Math.clz32(inLine) >> 3), length);
  const number = table.numberOf(Math.imul(hash, FACTOR), textNumber, count, end);
  text.add(end, number);
  return number;
}

/** Reads on while the lines are those of `model` from `from` on, which need no hash. Gives the line of `model` after them. */
function readSameLines(text: Text, model: Text, from: number): number {
  const { starts, numbers } = model;
  const start = text.starts[text.count];
  const shift = start - starts[from];
  const sameUntil = starts[from] + sharedLength(model.view, starts[from], text.view, start);
  let line = from;
  // The last line may lack its line feed, and so be only the start of this text's.
  for (; line + 1 < model.count && starts[line + 1] <= sameUntil; line++)
    text.add(starts[line + 1] + shift, numbers[line]);
  return line;
}

/** How many bytes are the same from those places on, rounded down to whole words. */
function sharedLength(a: DataView, aStart: number, b: DataView, bStart: number): number {
  const most = Math.min(a.byteLength - aStart, b.byteLength - bStart);
  let length = 0;
  while (length + 4 <= most && a.getInt32(aStart + length, true) === b.getInt32(bStart + length, true)) length += 4;
  return length;
}

/** The fewer than four bytes that are left, and a line feed after them. */
function lastWord(bytes: Uint8Array, at: number): number {
  let word = LF;
  for (let from = bytes.length - 1; from >= at; from--) word = (word << 8) | bytes[from];
  return word;
}

/** The lowest bit of the result is the top one of the first byte that is zero: only a zero has to borrow when one is taken. */
function zeroBytes(word: number): number {
  return (word - 0x01010101) & ~word & 0x80808080;
}

function mix(value: number): number {
  const product = Math.imul(value, FACTOR);
  return product ^ (product >>> 15);
}
