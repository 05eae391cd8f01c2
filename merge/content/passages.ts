// The three-way merge of lines. See Khanna, Kunal and Pierce, "A Formal Investigation of Diff3" (2007).
import { withoutEqualEnds } from "../../diff/lines/comparison.js";
import { diffNumbers, type LineChange } from "../../diff/lines/diff-lines.js";
import type { ConflictStyle } from "../merge-options.js";
import { SIDES, type Side, type Three } from "../sides.js";

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Lines that one side changed, or both. Between two passages, the sides have the same lines. */
export interface Passage extends Three<Span> {
  readonly take: Side | "conflict";
}

/** Conflicts with no more lines than this between them are easier to read as one. */
const LONGEST_BRIDGE = 3;
/** A text has few conflicts that are longer, and a `Map` has its limits. */
const LONGEST_RENUMBERED = 2 ** 20;

/** `texts` are numbers of lines. The "merge" style shows no base, so its conflicts can be cut finer. */
export function findPassages(texts: Three<Int32Array>, style: ConflictStyle): Passage[] {
  const passages = [...changedPassages(texts)];
  if (style === "diff3") return passages;
  if (style === "zdiff3") return passages.map((each) => (each.take === "conflict" ? trimmed(texts, each) : each));
  return joinNearConflicts(passages.flatMap((each) => (each.take === "conflict" ? differences(texts, each) : each)));
}

/** Goes through one side's changes, and knows where a line of the base is in that side. */
class ChangeReader {
  #next = 0;
  /** Lines gained by the changes that have been taken. */
  shift = 0;

  constructor(private readonly changes: readonly LineChange[]) {}

  get nextStart(): number {
    return this.changes[this.#next]?.oldStart ?? Number.POSITIVE_INFINITY;
  }

  take(): LineChange {
    const change = this.changes[this.#next++];
    this.shift += change.newCount - change.oldCount;
    return change;
  }
}

/** Changes that overlap in the base, or only touch, make one passage. */
function* changedPassages(texts: Three<Int32Array>): Generator<Passage> {
  const [ours, theirs] = SIDES.map((side) => new ChangeReader(diffNumbers(texts.base, texts[side], "histogram")));
  const nextStart = (): number => Math.min(ours.nextStart, theirs.nextStart);
  for (let start = nextStart(); Number.isFinite(start); start = nextStart()) {
    const [ourStart, theirStart] = [start + ours.shift, start + theirs.shift];
    const ourChanges: LineChange[] = [];
    const theirChanges: LineChange[] = [];
    let end = start;
    while (nextStart() <= end) {
      const [reader, taken] = ours.nextStart <= end ? [ours, ourChanges] : [theirs, theirChanges];
      const change = reader.take();
      taken.push(change);
      end = Math.max(end, change.oldStart + change.oldCount);
    }
    const spans = {
      base: { start, end },
      ours: { start: ourStart, end: end + ours.shift },
      theirs: { start: theirStart, end: end + theirs.shift },
    };
    if (theirChanges.length === 0) yield { ...spans, take: "ours" };
    else if (ourChanges.length === 0) yield { ...spans, take: "theirs" };
    else if (!isOneChange(texts, spans, [...ourChanges, ...theirChanges])) yield { ...spans, take: "conflict" };
  }
}

/** Whether both sides made the very same change, which then needs no merging. */
function isOneChange(texts: Three<Int32Array>, spans: Three<Span>, changes: readonly LineChange[]): boolean {
  if (changes.some(({ oldCount }) => oldCount !== spans.base.end - spans.base.start)) return false;
  const [ours, theirs] = SIDES.map((side) => linesIn(texts, spans, side));
  return ours.length === theirs.length && ours.every((line, at) => line === theirs[at]);
}

function linesIn(texts: Three<Int32Array>, spans: Three<Span>, side: Side): Int32Array {
  return texts[side].subarray(spans[side].start, spans[side].end);
}

function trimmed(texts: Three<Int32Array>, conflict: Passage): Passage {
  const { ours, theirs } = conflict;
  const whole = { aStart: ours.start, aEnd: ours.end, bStart: theirs.start, bEnd: theirs.end };
  const { aStart, aEnd, bStart, bEnd } = withoutEqualEnds(texts.ours, texts.theirs, whole);
  return { ...conflict, ours: { start: aStart, end: aEnd }, theirs: { start: bStart, end: bEnd } };
}

/** The parts of a conflict in which the sides differ from each other. */
function differences(texts: Three<Int32Array>, conflict: Passage): Passage[] {
  const [ours, theirs] = renumbered(SIDES.map((side) => linesIn(texts, conflict, side)));
  const changes = diffNumbers(ours, theirs, "histogram");
  if (changes.length === 0) return [{ ...conflict, take: "ours" }];
  const spanAt = (start: number, count: number): Span => ({ start, end: start + count });
  return changes.map(({ oldStart, oldCount, newStart, newCount }) => ({
    ...conflict,
    ours: spanAt(conflict.ours.start + oldStart, oldCount),
    theirs: spanAt(conflict.theirs.start + newStart, newCount),
  }));
}

/** A comparison takes room by the highest number, which for a small part of a long text would be far too much. */
function renumbered(parts: readonly Int32Array[]): Int32Array[] {
  if (parts.some(({ length }) => length > LONGEST_RENUMBERED)) return [...parts];
  const numbers = new Map<number, number>();
  const numberOf = (old: number): number => {
    const number = numbers.get(old) ?? numbers.size;
    numbers.set(old, number);
    return number;
  };
  return parts.map((part) => part.map(numberOf));
}

function joinNearConflicts(passages: readonly Passage[]): Passage[] {
  const joined: Passage[] = [];
  for (const passage of passages) {
    const last = joined.at(-1);
    const isNear = last?.take === "conflict" && passage.ours.start - last.ours.end <= LONGEST_BRIDGE;
    if (!isNear || passage.take !== "conflict") joined.push(passage);
    else {
      const across = (side: Side): Span => ({ start: last[side].start, end: passage[side].end });
      joined[joined.length - 1] = { ...last, ours: across("ours"), theirs: across("theirs") };
    }
  }
  return joined;
}
