/** A text, and where those of its lines start that have been met. */
interface Source {
  readonly view: DataView;
  readonly starts: Uint32Array;
}

/** What is kept for each number: the hash, and where the line first appeared. */
const [HASH, TEXT, LINE, FIELDS] = [0, 1, 2, 3];
const UNSEEN = -1;
const SLOTS_PER_LINE = 2;
/** A new table costs as much as to fill one, so those of up to this many cells share their memory. */
const MOST_SHARED_CELLS = 2 ** 19;
let sharedCells: Int32Array | undefined;

/** Numbers the distinct lines of a few texts. It is good until the next one is made. */
export class LineTable {
  /** A line's number, or `UNSEEN`. */
  #slots: Int32Array;
  #records: Int32Array;
  #count = 0;

  constructor(
    private readonly texts: readonly Source[],
    likelyLines: number,
  ) {
    sharedCells ??= new Int32Array(MOST_SHARED_CELLS);
    [this.#slots, this.#records] = roomFor(2 ** (32 - Math.clz32(likelyLines)), sharedCells);
  }

  /** Of the line that ends at `end`. A new line gets the next number. */
  numberOf(hash: number, text: number, line: number, end: number): number {
    if (this.#count * FIELDS === this.#records.length) this.#grow();
    const slots = this.#slots;
    const records = this.#records;
    let slot = firstSlot(slots, hash);
    for (; slots[slot] !== UNSEEN; slot = (slot + 1) & (slots.length - 1)) {
      const known = slots[slot];
      if (records[known * FIELDS + HASH] === hash && this.#isSame(known, this.texts[text], line, end)) return known;
    }
    const number = this.#count++;
    slots[slot] = number;
    records[number * FIELDS + HASH] = hash;
    records[number * FIELDS + TEXT] = text;
    records[number * FIELDS + LINE] = line;
    return number;
  }

  /** Where the first text first has the line of that number. */
  lineInFirst(number: number): number | undefined {
    return this.#records[number * FIELDS + TEXT] === 0 ? this.#records[number * FIELDS + LINE] : undefined;
  }

  #isSame(known: number, { view, starts }: Source, line: number, end: number): boolean {
    const other = this.texts[this.#records[known * FIELDS + TEXT]];
    const otherLine = this.#records[known * FIELDS + LINE];
    const otherStart = other.starts[otherLine];
    const length = end - starts[line];
    return (
      other.starts[otherLine + 1] - otherStart === length &&
      areEqual(view, starts[line], other.view, otherStart, length)
    );
  }

  #grow(): void {
    const [slots, records] = roomFor(2 * this.#count);
    records.set(this.#records);
    for (let number = 0; number < this.#count; number++) {
      let slot = firstSlot(slots, records[number * FIELDS + HASH]);
      while (slots[slot] !== UNSEEN) slot = (slot + 1) & (slots.length - 1);
      slots[slot] = number;
    }
    [this.#slots, this.#records] = [slots, records];
  }
}

/** `lines` is a power of two. */
function roomFor(lines: number, spare?: Int32Array): [slots: Int32Array, records: Int32Array] {
  const [slots, size] = [SLOTS_PER_LINE * lines, (SLOTS_PER_LINE + FIELDS) * lines];
  const cells = spare && size <= spare.length ? spare : new Int32Array(size);
  return [cells.subarray(0, slots).fill(UNSEEN), cells.subarray(slots, size)];
}

/** By the top bits of the hash. */
function firstSlot(slots: Int32Array, hash: number): number {
  return hash >>> (Math.clz32(slots.length) + 1);
}

function areEqual(a: DataView, aStart: number, b: DataView, bStart: number, length: number): boolean {
  let at = 0;
  for (; at + 4 <= length; at += 4) if (a.getInt32(aStart + at, true) !== b.getInt32(bStart + at, true)) return false;
  for (; at < length; at++) if (a.getUint8(aStart + at) !== b.getUint8(bStart + at)) return false;
  return true;
}
