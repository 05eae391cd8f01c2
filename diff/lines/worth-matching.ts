// Two kinds of line are settled as changed before any search: one that the other text lacks, and a commonplace one,
// such as a blank or a brace, in the midst of those. To match it would only cut a rewritten block to shreds.
import type { Comparison, Region, Sequence } from "./comparison.js";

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

/** Marks such lines of `inner` as changed, and gives the rest for a search. How common a line is counts over `whole`. */
export function linesWorthMatching({ a, b, counts }: Comparison, whole: Region, inner: Region): Sequence[] {
  const [allOfA, allOfB] = [a.numbers.subarray(whole.aStart, whole.aEnd), b.numbers.subarray(whole.bStart, whole.bEnd)];
  const aKinds = kindsOf(a.numbers.subarray(inner.aStart, inner.aEnd), allOfA.length, allOfB, counts);
  const bKinds = kindsOf(b.numbers.subarray(inner.bStart, inner.bEnd), allOfB.length, allOfA, counts);
  return [keptLines(a, aKinds, inner.aStart), keptLines(b, bKinds, inner.bStart)];
}

/** Marks the lines that the search has found changed. `kept` are those of `text` from `start` on that were left unmarked. */
export function markFound({ changed }: Sequence, start: number, kept: Sequence): void {
  for (let line = start, at = 0; at < kept.changed.length; line++)
    if (!changed[line]) changed[line] = kept.changed[at++];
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

function keptLines({ numbers, changed }: Sequence, kinds: Uint8Array, firstLine: number): Sequence {
  const kept = new Int32Array(kinds.length);
  let count = 0;
  for (let at = 0; at < kinds.length; at++) {
    const kind = kinds[at];
    if (kind === ABSENT || (kind === COMMONPLACE && isStranded(kinds, at))) changed[firstLine + at] = 1;
    else kept[count++] = numbers[firstLine + at];
  }
  return { numbers: kept.subarray(0, count), changed: new Uint8Array(count) };
}

function isStranded(kinds: Uint8Array, at: number): boolean {
  let absent = 0;
  let commonplace = 0;
  for (let step = -1; step <= 1; step += 2) {
    const absentBefore = absent;
    const end = Math.max(-1, Math.min(kinds.length, at + step * (FURTHEST_NEIGHBOUR + 1)));
    // The line itself counts once for each direction.
    for (let line = at; line !== end && kinds[line] !== DISTINCTIVE; line += step) {
      if (kinds[line] === ABSENT) absent++;
      else commonplace++;
    }
    if (absent === absentBefore) return false;
  }
  return absent > ABSENT_PER_COMMONPLACE * commonplace;
}
