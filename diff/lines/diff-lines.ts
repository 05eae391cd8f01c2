import { type Comparison, startComparison } from "./comparison.js";
import { compareByHistogram } from "./histogram.js";
import type { Lines } from "./lines.js";
import { compareByMyers } from "./myers.js";
import { readablePlacement } from "./readable-place.js";
import { type Placement, slideBlocks } from "./slide.js";

/** `git diff` uses "myers", and git's merges use "histogram". */
export type DiffAlgorithm = "myers" | "histogram";

/** Lines of the old text, and those that take their place. Lines count from 0, and one of the counts may be 0. */
export interface LineChange {
  readonly oldStart: number;
  readonly oldCount: number;
  readonly newStart: number;
  readonly newCount: number;
}

const ALGORITHMS = { myers: compareByMyers, histogram: compareByHistogram };

/** The changes in order, placed for people to read, with unchanged lines between. The texts were read together. */
export function diffLines(a: Lines, b: Lines, algorithm: DiffAlgorithm = "myers"): LineChange[] {
  return diffNumbers(a.numbers, b.numbers, algorithm, { a: readablePlacement(a), b: readablePlacement(b) });
}

/** The same for the lines' numbers alone. Without `placements`, changes are where a merge needs them. */
export function diffNumbers(
  a: Int32Array,
  b: Int32Array,
  algorithm: DiffAlgorithm,
  placements?: { a: Placement; b: Placement },
): LineChange[] {
  const comparison = startComparison(a, b);
  ALGORITHMS[algorithm](comparison, { aStart: 0, aEnd: a.length, bStart: 0, bEnd: b.length });
  slideBlocks(comparison.a, comparison.b, placements?.a);
  slideBlocks(comparison.b, comparison.a, placements?.b);
  return listChanges(comparison);
}

function listChanges({ a: { changed: a }, b: { changed: b } }: Comparison): LineChange[] {
  const changes: LineChange[] = [];
  for (let aLine = 0, bLine = 0; aLine < a.length || bLine < b.length; aLine++, bLine++) {
    const oldStart = aLine;
    const newStart = bLine;
    while (aLine < a.length && a[aLine]) aLine++;
    while (bLine < b.length && b[bLine]) bLine++;
    if (aLine > oldStart || bLine > newStart)
      changes.push({ oldStart, oldCount: aLine - oldStart, newStart, newCount: bLine - newStart });
  }
  return changes;
}
