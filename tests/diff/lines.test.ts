import fc from "fast-check";
import { expect, it } from "vitest";
import { diffLines } from "../../diff/lines/diff-lines.js";
import { splitLines } from "../../diff/lines/lines.js";
import { encodeText } from "../../lib/text.js";

const ALGORITHMS = ["myers", "histogram"] as const;
const changesOf = (a, b, algorithm) =>
  diffLines(splitLines(encodeText(a.join(""))), splitLines(encodeText(b.join(""))), algorithm);

function applied(a, b, changes) {
  const parts = [];
  let at = 0;
  for (const { oldStart, oldCount, newStart, newCount } of changes) {
    parts.push(a.slice(at, oldStart), b.slice(newStart, newStart + newCount));
    at = oldStart + oldCount;
  }
  return [...parts, a.slice(at)].flat();
}

const text = fc.array(fc.constantFrom("a\n", "b\n", "\n", "}\n", "\tc\n", "a\r\n", "a longer line\n"), {
  maxLength: 40,
});

it.each(ALGORITHMS)("%s gives changes that lead from one text to the other", (algorithm) => {
  fc.assert(fc.property(text, text, (a, b) => void expect(applied(a, b, changesOf(a, b, algorithm))).toEqual(b)));
});
