// Two kinds of line are settled as changed before any search: one that the other text lacks, and a commonplace one,
// such as a blank or a brace, in the midst of those. To match it would only cut a rewritten block to shreds.
import type { Comparison, Region } from "./comparison.js";

const ABSENT = 0;
const DISTINCTIVE = 1;
const COMMONPLACE = 2;

/** A line that the other text has this often is commonplace, however long the texts are. */
const ALWAYS_COMMONPLACE = 1024;
const FURTHEST_NEIGHBOUR = 100;
/** A commonplace line is given up among more than this many absent lines for each commonplace one. */
const ABSENT_PER_COMMONPLACE = 3;

/** The least power of two whose square is above `count`. */
export function roughRoot(count: number): number {
  return 2 ** Math.ceil((32 - Math.clz32(count)) / 2);
}

/** The lines of `inner` that a search should try to match. How common a line is counts over `whole`. */
export function linesWorthMatching(
  { a, b, counts }: Comparison,
  whole: Region,
  inner: Region,
): { a: Int32Array; b: Int32Array } {
  const [allOfA, allOfB] = [a.numbers.subarray(whole.aStart, whole.aEnd), b.numbers.subarray(whole.bStart, whole.bEnd)];
  const aKinds = kindsOf(a.numbers.subarray(inner.aStart, inner.aEnd), allOfA.length, allOfB, counts);
  const bKinds = kindsOf(b.numbers.subarray(inner.bStart, inner.bEnd), allOfB.length, allOfA, counts);
  return { a: keptLines(aKinds, inner.aStart), b: keptLines(bKinds, inner.bStart) };
}

function kindsOf(numbers: Int32Array, textLength: number, other: Int32Array, counts: Int32Array): Uint8Array {
  const often = Math.min(roughRoot(textLength), ALWAYS_COMMONPLACE);
  const kinds = new Uint8Array(numbers.length);
  for (let at = 0; at < other.length; at++) counts[other[at]]++;
  for (let at = 0; at < numbers.length; at++) {
    const count = counts[numbers[at]];
    if (count > 0) kinds[at] = count < often ? DISTINCTIVE : COMMONPLACE;
  }
  for (let at = 0; at < other.length; at++) counts[other[at]] = 0;
  return kinds;
}

function keptLines(kinds: Uint8Array, firstLine: number): Int32Array {
  const kept = new Int32Array(kinds.length);
  const absentBefore = new Int32Array(kinds.length + 1);
  for (let at = 0; at < kinds.length; at++) absentBefore[at + 1] = absentBefore[at] + Number(kinds[at] === ABSENT);
  let count = 0;
  // A stretch is what lies between two distinctive lines.
  for (let start = 0, end = 0; start < kinds.length; start = ++end) {
    while (end < kinds.length && kinds[end] !== DISTINCTIVE) end++;
    for (let at = start; at < end; at++)
      if (kinds[at] === COMMONPLACE && !isStranded(absentBefore, at, start, end)) kept[count++] = firstLine + at;
    if (end < kinds.length) kept[count++] = firstLine + end;
  }
  return kept.subarray(0, count);
}

function isStranded(absentBefore: Int32Array, at: number, stretchStart: number, stretchEnd: number): boolean {
  const start = Math.max(stretchStart, at - FURTHEST_NEIGHBOUR);
  const end = Math.min(stretchEnd, at + FURTHEST_NEIGHBOUR + 1);
  const [above, below] = [absentBefore[at] - absentBefore[start], absentBefore[end] - absentBefore[at]];
  // The line itself counts once for each direction.
  const commonplace = end - start - above - below + 1;
  return above > 0 && below > 0 && above + below > ABSENT_PER_COMMONPLACE * commonplace;
}
