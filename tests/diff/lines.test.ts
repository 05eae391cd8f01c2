import fc from "fast-check";
import { expect, it } from "vitest";
import { diffLines } from "../../diff/lines/diff-lines.js";
import { numberLines, sliceLines, splitLines } from "../../diff/lines/lines.js";
import { decodeText, encodeText } from "../../lib/text.js";
import { noise } from "../support/place.js";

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

it("splits at line feeds alone, and gives the same number to the same lines only", () => {
  const bytes = fc.array(fc.constantFrom(0x0a, 0x0a, 0x0b, 0x8a, 0x00, 0x61), { maxLength: 60, size: "max" });
  const property = fc.property(fc.array(bytes, { minLength: 1, maxLength: 3 }), (all) => {
    const texts = all.map((each) => splitLines(Uint8Array.from(each)));
    const lines = texts.flatMap((each) =>
      Array.from({ length: each.count }, (_, n) => decodeText(sliceLines(each, n))),
    );
    expect(lines).toEqual(texts.flatMap((each) => decodeText(each.bytes).match(/[^\n]*\n|[^\n]+/g) ?? []));
    const distinct = [...new Set(lines)];
    expect(numberLines(texts).flatMap((numbers) => [...numbers])).toEqual(lines.map((line) => distinct.indexOf(line)));
  });
  fc.assert(property);
});

it.each(ALGORITHMS)("%s gives up the shortest way through long texts that have only noise in common", (algorithm) => {
  const bits = [...noise(60_000)].map((byte) => `${byte & 1}\n`);
  const [a, b] = [bits.slice(0, 30_000), bits.slice(30_000)];
  const changes = changesOf(a, b, algorithm);
  expect(applied(a, b, changes).join("")).toBe(b.join(""));
  // Two random texts of two letters share about 81% of them at best.
  expect(changes.reduce((sum, { oldCount }) => sum + oldCount, 0)).toBeLessThan(0.22 * a.length);
});
