// A block of changed lines can move down by one if its first line equals the line after it, and the diff stays true.
// Blocks that can meet are joined. Each then goes where it faces a change in the other text, or else as low as it can.
import type { Sequence } from "./comparison.js";

/** Chooses where a block of `size` lines ends, from `highestEnd` down to `lowestEnd`. */
export type Placement = (size: number, highestEnd: number, lowestEnd: number) => number;

export function slideBlocks(text: Sequence, other: Sequence, place?: Placement): void {
  const block = new Block(text, changedGaps(other));
  while (block.findNext()) {
    let highestEnd: number;
    let size: number;
    do {
      size = block.size;
      while (block.moveUp());
      highestEnd = block.end;
      while (block.moveDown());
    } while (block.size !== size);
    const end = block.lowestFacingEnd(highestEnd) ?? place?.(size, highestEnd, block.end) ?? block.end;
    while (block.end > end) block.moveUp();
  }
}

/** Gap `n` comes after `n` unchanged lines, so it is the same place in both texts. 1 marks those that hold changes. */
function changedGaps({ changed }: Sequence): Uint8Array {
  const gaps = new Uint8Array(changed.length + 1);
  for (let line = changed.indexOf(1), before = 0; line >= 0; line = changed.indexOf(1, line)) {
    gaps[line - before] = 1;
    for (; line < changed.length && changed[line]; line++) before++;
  }
  return gaps;
}

/** A run of changed lines. Moving it takes in any run that it touches. */
class Block {
  end = 0;
  #start = 0;
  #gap = 0;

  constructor(
    private readonly text: Sequence,
    private readonly otherGaps: Uint8Array,
  ) {}

  get size(): number {
    return this.end - this.#start;
  }

  findNext(): boolean {
    const start = this.text.changed.indexOf(1, this.end);
    if (start < 0) return false;
    this.#gap += start - this.end;
    this.#start = this.end = start;
    this.#grow();
    return true;
  }

  moveUp(): boolean {
    const { numbers, changed } = this.text;
    if (this.#start === 0 || numbers[this.#start - 1] !== numbers[this.end - 1]) return false;
    changed[--this.#start] = 1;
    changed[--this.end] = 0;
    this.#gap--;
    this.#grow();
    return true;
  }

  moveDown(): boolean {
    const { numbers, changed } = this.text;
    if (this.end === numbers.length || numbers[this.#start] !== numbers[this.end]) return false;
    changed[this.#start++] = 0;
    changed[this.end++] = 1;
    this.#gap++;
    this.#grow();
    return true;
  }

  /** The lowest end, from here up to `highestEnd`, at which the other text has changes too. */
  lowestFacingEnd(highestEnd: number): number | undefined {
    for (let up = 0; up <= this.end - highestEnd; up++) if (this.otherGaps[this.#gap - up]) return this.end - up;
    return undefined;
  }

  #grow(): void {
    const { changed } = this.text;
    while (this.#start > 0 && changed[this.#start - 1]) this.#start--;
    while (this.end < changed.length && changed[this.end]) this.end++;
  }
}
