// E. W. Myers, "An O(ND) Difference Algorithm and Its Variations" (1986), in the linear space of its section 4b.
import {
  around,
  type Comparison,
  hasEmptySide,
  markChanged,
  type Region,
  type Sequence,
  withoutEqualEnds,
} from "./comparison.js";
import { linesWorthMatching, markFound, roughRoot } from "./worth-matching.js";

/** A search for the middle gives up after so many edits from each end, or about the root of the number of lines. */
const USUAL_PATIENCE = 256;
const LEAST_PATIENCE = 16;
/** The time is at most the patience times the number of lines, so huge texts get less of it. */
const MOST_STEPS = 2 ** 28;
const UNREACHED = -1;

export function compareByMyers(comparison: Comparison, region: Region): void {
  const { a, b } = comparison;
  const inner = withoutEqualEnds(a.numbers, b.numbers, region);
  if (hasEmptySide(inner)) {
    markChanged(comparison, inner);
    return;
  }
  const [aKept, bKept] = linesWorthMatching(comparison, region, inner);
  findEdits(aKept, bKept);
  markFound(a, inner.aStart, aKept);
  markFound(b, inner.bStart, bKept);
}

function findEdits(a: Sequence, b: Sequence): void {
  const size = a.numbers.length + b.numbers.length;
  const affordable = Math.max(LEAST_PATIENCE, Math.floor(MOST_STEPS / size));
  const patience = Math.min(Math.max(USUAL_PATIENCE, roughRoot(size)), affordable, size);
  const forward = new Frontier(a.numbers, b.numbers, 1, patience);
  const backward = new Frontier(a.numbers, b.numbers, -1, patience);
  const pending: Region[] = [{ aStart: 0, aEnd: a.numbers.length, bStart: 0, bEnd: b.numbers.length }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const region = withoutEqualEnds(a.numbers, b.numbers, next);
    if (hasEmptySide(region)) markChanged({ a, b }, region);
    else pending.push(...around(region, findMiddle(region, forward, backward, patience)));
  }
}

/** A point on a shortest path through the region. Where that takes too long, the point that has come furthest. */
function findMiddle(region: Region, forward: Frontier, backward: Frontier, patience: number): Region {
  forward.start(region);
  backward.start(region);
  for (let edits = 1; edits <= patience; edits++) {
    const met = forward.advance(backward) ?? backward.advance(forward);
    if (met) return met;
  }
  const [ahead, behind] = [forward.furthest(), backward.furthest()];
  return ahead.progress > behind.progress ? ahead.point : behind.point;
}

/**
 * The furthest points that some number of edits reach from one corner of a region. `x` and `y` count the lines of the
 * two texts from that corner, and a diagonal is `x - y`.
 */
class Frontier {
  /** `x` by diagonal. Diagonal 0 is in the middle. */
  readonly #reach: Int32Array;
  readonly #middle: number;
  #aCorner = 0;
  #bCorner = 0;
  #width = 0;
  #height = 0;
  #lowest = 0;
  #highest = 0;

  constructor(
    private readonly a: Int32Array,
    private readonly b: Int32Array,
    private readonly direction: 1 | -1,
    mostEdits: number,
  ) {
    this.#middle = mostEdits + 1;
    this.#reach = new Int32Array(2 * this.#middle + 1);
  }

  start({ aStart, aEnd, bStart, bEnd }: Region): void {
    this.#aCorner = this.direction > 0 ? aStart : aEnd;
    this.#bCorner = this.direction > 0 ? bStart : bEnd;
    this.#width = aEnd - aStart;
    this.#height = bEnd - bStart;
    this.#lowest = this.#highest = this.#reach[this.#middle] = 0;
  }

  /** Allows one more edit. Returns the point where this frontier passes the other one, if it does. */
  advance(other: Frontier): Region | undefined {
    const { a, b, direction } = this;
    const reach = this.#reach;
    const middle = this.#middle;
    const width = this.#width;
    const height = this.#height;
    const aFirst = direction > 0 ? this.#aCorner : this.#aCorner - 1;
    const bFirst = direction > 0 ? this.#bCorner : this.#bCorner - 1;
    reach[middle + this.#lowest - 2] = reach[middle + this.#highest + 2] = UNREACHED;
    this.#lowest += this.#lowest > -height ? -1 : 1;
    this.#highest += this.#highest < width ? 1 : -1;
    const lowest = this.#lowest;
    const highest = this.#highest;
    // The frontiers can meet only after every other edit, and only on the diagonals that both have reached.
    const mayMeet = ((width - height - lowest - other.#lowest) & 1) === 0;
    const lowestShared = mayMeet ? width - height - other.#highest : highest + 1;
    const highestShared = width - height - other.#lowest;
    const otherReach = other.#reach;
    const otherMiddle = other.#middle + width - height;
    // Of equally short paths, the one that deletes earliest is met first.
    let diagonal = direction > 0 ? highest : lowest;
    for (; diagonal >= lowest && diagonal <= highest; diagonal -= 2 * direction) {
      let x = Math.max(reach[middle + diagonal - 1] + 1, reach[middle + diagonal + 1]);
      const edge = Math.min(width, height + diagonal);
      while (x < edge && a[aFirst + direction * x] === b[bFirst + direction * (x - diagonal)]) x++;
      reach[middle + diagonal] = x;
      if (diagonal >= lowestShared && diagonal <= highestShared && otherReach[otherMiddle - diagonal] >= width - x)
        return this.#pointAt(diagonal);
    }
    return undefined;
  }

  furthest(): { point: Region; progress: number } {
    let best = { diagonal: 0, progress: -1 };
    let diagonal = this.direction > 0 ? this.#highest : this.#lowest;
    for (; diagonal >= this.#lowest && diagonal <= this.#highest; diagonal -= 2 * this.direction) {
      const progress = 2 * this.#xAt(diagonal) - diagonal;
      if (progress > best.progress) best = { diagonal, progress };
    }
    return { point: this.#pointAt(best.diagonal), progress: best.progress };
  }

  /** An edit may have stepped over the edge of the region. */
  #xAt(diagonal: number): number {
    return Math.min(this.#reach[this.#middle + diagonal], this.#width, this.#height + diagonal);
  }

  #pointAt(diagonal: number): Region {
    const x = this.#xAt(diagonal);
    const [aLine, bLine] = [this.#aCorner + this.direction * x, this.#bCorner + this.direction * (x - diagonal)];
    return { aStart: aLine, aEnd: aLine, bStart: bLine, bEnd: bLine };
  }
}
