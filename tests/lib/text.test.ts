import fc from "fast-check";
import { expect, it } from "vitest";
import { GitError } from "../../lib/errors.js";
import { dirname, join, normalize, relativeTo } from "../../lib/fs/path.js";
import { parseDate } from "../../lib/syntax/date-syntax.js";
import { quotePath, unquotePath } from "../../lib/syntax/quote.js";
import { compareText, decodeText, encodeText } from "../../lib/text.js";

const fragment = fc.oneof(
  fc.uint8Array({ maxLength: 3 }),
  fc.string({ unit: "binary", maxLength: 2 }).map(Buffer.from),
);
const mixedBytes = fc.array(fragment).map((parts) => new Uint8Array(Buffer.concat(parts)));

it("turns any bytes into text and back", () => {
  fc.assert(
    fc.property(mixedBytes, (bytes) => void expect(encodeText(decodeText(bytes))).toEqual(bytes)),
    { numRuns: 1000 },
  );
});

it("keeps valid text readable around a stray byte, wherever a long input is cut", () => {
  for (const padding of [8189, 8190, 8191]) {
    const text = `${"a".repeat(padding)}🎉é`;
    expect(decodeText(Buffer.concat([Buffer.from(text), Buffer.of(0xe9)]))).toBe(`${text}\udce9`);
  }
});

it("orders text as its bytes are ordered", () => {
  const property = fc.property(mixedBytes, mixedBytes, mixedBytes, (start, a, b) => {
    const [x, y] = [Buffer.concat([start, a]), Buffer.concat([start, b])];
    expect(Math.sign(compareText(decodeText(x), decodeText(y)))).toBe(Buffer.compare(x, y));
  });
  fc.assert(property, { numRuns: 1000 });
});

it("reads back every path that it quotes", () => {
  const property = fc.property(mixedBytes, fc.boolean(), (bytes, keepUnicode) => {
    const path = `\t${decodeText(bytes)}`;
    expect(unquotePath(`${quotePath(path, keepUnicode)} rest`)).toEqual({ path, rest: " rest" });
  });
  fc.assert(property);
});

it("spells out what could steer a terminal in a message", () => {
  expect(new GitError("IO_ERROR", "a\x1b[2J\n\u009b\u202e\udce9 é").message).toBe(
    "a\\x1b[2J\\x0a\\u009b\\u202e\\xe9 é",
  );
});

it("handles roots and drives in paths", () => {
  expect(["/a/../../b/./c/", "a/../../b", "C:/a/.."].map(normalize)).toEqual(["/b/c", "../b", "C:/"]);
  expect(["/a", "/", "a", "C:/a"].map(dirname)).toEqual(["/", "/", "", "C:/"]);
  expect([join("/a", "/b"), join("/", "b"), relativeTo("/a", "/ab"), relativeTo("/a", "/a/b")]).toEqual([
    "/b",
    "/b",
    undefined,
    "b",
  ]);
});

it.each([
  ["2002-02-02T02:02:02-0200", 1012622522],
  ["2002-02-02 04:02:02 +00:00", 1012622522],
  ["Sat, 2 Feb 2002 02:02:02 -0200", 1012622522],
  ["@1012622522", 1012622522],
  ["1012622522 +0100", 1012622522],
  ["2002-02-02", 1012608000],
  ["yesterday", 1700000000 - 86400],
  ["2.weeks.3.hours.ago", 1700000000 - 14 * 86400 - 3 * 3600],
])("reads the date %s", (text, seconds) => {
  expect(parseDate(text, 1700000000000)).toBe(seconds);
});

it.each(["soon", "01/02/2024", "2024-13-45", ""])("refuses to guess at the date '%s'", (text) => {
  expect(() => parseDate(text)).toThrow("is not a date");
});
