import fc from "fast-check";
import { expect, it } from "vitest";
import { diffLines } from "../../diff/lines/diff-lines.js";
import { sliceLines } from "../../diff/lines/lines.js";
import { readLines } from "../../diff/lines/read-lines.js";
import { decodeText, encodeText } from "../../lib/text.js";
import { noise } from "../support/place.js";

const ALGORITHMS = ["myers", "histogram"] as const;
const changesOf = (a, b, algorithm) =>
  diffLines(...readLines([encodeText(a.join("")), encodeText(b.join(""))]), algorithm);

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
  // Texts are made of the same few parts, so that they share runs which start and end anywhere in a line.
  const parts = fc.array(bytes, { minLength: 3, maxLength: 3 });
  const choices = fc.array(fc.array(fc.nat(2), { maxLength: 4 }), { minLength: 1, maxLength: 3 });
  const property = fc.property(parts, choices, (some, all) => {
    const texts = readLines(all.map((each) => Uint8Array.from(each.flatMap((n) => some[n]))));
    const lines = texts.flatMap((each) =>
      Array.from({ length: each.count }, (_, n) => decodeText(sliceLines(each, n))),
    );
    expect(lines).toEqual(texts.flatMap((each) => decodeText(each.bytes).match(/[^\n]*\n|[^\n]+/g) ?? []));
    const distinct = [...new Set(lines)];
    expect(texts.flatMap(({ numbers }) => [...numbers])).toEqual(lines.map((line) => distinct.indexOf(line)));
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

it("gets through lines that are made to collide under any seed of a hash with a known factor", () => {
  const words = (n, bit) => ((n >> bit) & 1 ? [0xe1606163, 0xe1656161] : [0x61616161, 0x61616161]);
  const line = (n) => [...Array.from({ length: 16 }, (_, bit) => words(n, bit)).flat(), 0x0a616161];
  const bytes = new Uint8Array(Uint32Array.from(Array.from({ length: 2 ** 16 }, (_, n) => line(n)).flat()).buffer);
  expect(new Set(readLines([bytes])[0].numbers).size).toBe(2 ** 16);
});
