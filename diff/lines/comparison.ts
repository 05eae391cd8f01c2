/** One of two texts that are compared. */
export interface Sequence {
  /** From `readLines`. */
  readonly numbers: Int32Array;
  /** 1 for each line that has no partner in the other text. */
  readonly changed: Uint8Array;
}

/** What an algorithm works on. It marks lines as changed, so that those left are the same in both texts. */
export interface Comparison {
  readonly a: Sequence;
  readonly b: Sequence;
  /** Room to count the lines of each number. Whoever uses it leaves zeros. */
  readonly counts: Int32Array;
}

/** A part of each text. The ends are not included. */
export interface Region {
  readonly aStart: number;
  readonly aEnd: number;
  readonly bStart: number;
  readonly bEnd: number;
}

export function startComparison(a: Int32Array, b: Int32Array): Comparison {
  return {
    a: { numbers: a, changed: new Uint8Array(a.length) },
    b: { numbers: b, changed: new Uint8Array(b.length) },
    counts: new Int32Array(Math.max(highestOf(a), highestOf(b)) + 1),
  };
}

function highestOf(numbers: Int32Array): number {
  let highest = 0;
  for (let at = 0; at < numbers.length; at++) highest = Math.max(highest, numbers[at]);
  return highest;
}

export function markChanged({ a, b }: Pick<Comparison, "a" | "b">, { aStart, aEnd, bStart, bEnd }: Region): void {
  a.changed.fill(1, aStart, aEnd);
  b.changed.fill(1, bStart, bEnd);
}

export function hasEmptySide({ aStart, aEnd, bStart, bEnd }: Region): boolean {
  return aStart === aEnd || bStart === bEnd;
}

/** The region without the lines that both texts have at its start and at its end. */
export function withoutEqualEnds(a: Int32Array, b: Int32Array, region: Region): Region {
  let { aStart, aEnd, bStart, bEnd } = region;
  for (; aStart < aEnd && bStart < bEnd && a[aStart] === b[bStart]; aStart++) bStart++;
  for (; aStart < aEnd && bStart < bEnd && a[aEnd - 1] === b[bEnd - 1]; aEnd--) bEnd--;
  return { aStart, aEnd, bStart, bEnd };
}

/** The two parts of a region that lie before and after `middle`. */
export function around(region: Region, middle: Region): Region[] {
  return [
    { aStart: region.aStart, aEnd: middle.aStart, bStart: region.bStart, bEnd: middle.bStart },
    { aStart: middle.aEnd, aEnd: region.aEnd, bStart: middle.bEnd, bEnd: region.bEnd },
  ];
}
