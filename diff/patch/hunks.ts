// Changed lines with those around them, as data and as the text of a unified diff.

import { LF } from "../../lib/bytes.js";
import type { ByteWriter } from "../../lib/syntax/byte-writer.js";
import { decodeText } from "../../lib/text.js";
import { type DiffAlgorithm, diffLines, type LineChange } from "../lines/diff-lines.js";
import { type Lines, sliceLines } from "../lines/lines.js";
import { readLines } from "../lines/read-lines.js";
import { headingFinder } from "./headings.js";

/** One line of a hunk. */
export interface HunkLine {
  /** Unchanged, removed or added. */
  readonly sign: " " | "-" | "+";
  /** With its line end, which only the last line of a file may lack. `encodeText` gives its exact bytes. */
  readonly text: string;
}

/** Changes that are close together, with the lines around them. The numbers are those between "@@" in a patch. */
export interface Hunk {
  /** The first line in the old file, from 1. If `oldCount` is 0, the line before the hunk. */
  readonly oldStart: number;
  /** How many of the lines are in the old file. */
  readonly oldCount: number;
  /** The first line in the new file, from 1. If `newCount` is 0, the line before the hunk. */
  readonly newStart: number;
  /** How many of the lines are in the new file. */
  readonly newCount: number;
  /** The nearest line above that starts with a letter, "_" or "$", which is often a function's. Otherwise "". */
  readonly heading: string;
  /** In the order of a patch. */
  readonly lines: readonly HunkLine[];
}

export interface HunkShape {
  /** Unchanged lines around each change. Default 3. */
  readonly context?: number;
  /** Hunks with no more than this many lines between them are joined. Default 0. */
  readonly bridge?: number;
  readonly algorithm?: DiffAlgorithm;
}

/** Lines of one text that have the same sign. They count from 0, and `end` is not among them. */
interface Run {
  readonly sign: HunkLine["sign"];
  readonly text: Lines;
  readonly start: number;
  readonly end: number;
}

/** A hunk whose lines are not copied yet. */
type Outline = Omit<Hunk, "lines"> & { readonly runs: readonly Run[] };

export function hunksOf(before: Uint8Array, after: Uint8Array, shape: HunkShape = {}): Hunk[] {
  return Array.from(outlines(before, after, shape), ({ runs, ...place }) => ({
    ...place,
    lines: runs.flatMap(({ sign, text, start, end }) =>
      Array.from({ length: end - start }, (_, n) => ({ sign, text: decodeText(sliceLines(text, start + n)) })),
    ),
  }));
}

export function writeHunks(out: ByteWriter, before: Uint8Array, after: Uint8Array, shape: HunkShape = {}): void {
  for (const { oldStart, oldCount, newStart, newCount, heading, runs } of outlines(before, after, shape)) {
    out.text(`@@ -${range(oldStart, oldCount)} +${range(newStart, newCount)} @@${heading && ` ${heading}`}\n`);
    for (const run of runs) writeRun(out, run);
  }
}

export function countLines(
  before: Uint8Array,
  after: Uint8Array,
  algorithm?: DiffAlgorithm,
): { insertions: number; deletions: number } {
  const counts = { insertions: 0, deletions: 0 };
  const [old, now] = readLines([before, after]);
  for (const { oldCount, newCount } of diffLines(old, now, algorithm)) {
    counts.insertions += newCount;
    counts.deletions += oldCount;
  }
  return counts;
}

function* outlines(before: Uint8Array, after: Uint8Array, shape: HunkShape): Generator<Outline> {
  const { context = 3, bridge = 0, algorithm } = shape;
  const [old, now] = readLines([before, after]);
  const headingAbove = headingFinder(old);
  for (const changes of grouped(diffLines(old, now, algorithm), 2 * context + bridge)) {
    const oldStart = Math.max(0, changes[0].oldStart - context);
    const newStart = changes[0].newStart - (changes[0].oldStart - oldStart);
    const runs: Run[] = [];
    let [oldEnd, newEnd] = [oldStart, newStart];
    for (const change of changes) {
      runs.push({ sign: " ", text: old, start: oldEnd, end: change.oldStart });
      oldEnd = change.oldStart + change.oldCount;
      newEnd = change.newStart + change.newCount;
      runs.push({ sign: "-", text: old, start: change.oldStart, end: oldEnd });
      runs.push({ sign: "+", text: now, start: change.newStart, end: newEnd });
    }
    const below = Math.min(context, old.count - oldEnd);
    runs.push({ sign: " ", text: old, start: oldEnd, end: oldEnd + below });
    const [oldCount, newCount] = [oldEnd + below - oldStart, newEnd + below - newStart];
    yield {
      oldStart: oldStart + Math.sign(oldCount),
      oldCount,
      newStart: newStart + Math.sign(newCount),
      newCount,
      heading: headingAbove(oldStart),
      runs,
    };
  }
}

/** Gathers the changes that have at most `widestGap` lines between them. */
function grouped(changes: readonly LineChange[], widestGap: number): LineChange[][] {
  const groups: LineChange[][] = [];
  let end = 0;
  for (const change of changes) {
    if (groups.length === 0 || change.oldStart - end > widestGap) groups.push([]);
    groups[groups.length - 1].push(change);
    end = change.oldStart + change.oldCount;
  }
  return groups;
}

function range(start: number, count: number): string {
  return count === 1 ? `${start}` : `${start},${count}`;
}

function writeRun(out: ByteWriter, { sign, text, start, end }: Run): void {
  const code = sign.charCodeAt(0);
  for (let line = start; line < end; line++) out.uint(1, code).bytes(sliceLines(text, line));
  if (end > start && text.bytes[text.starts[end] - 1] !== LF) out.text("\n\\ No newline at end of file\n");
}
