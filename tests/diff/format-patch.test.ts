import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { formatPatch } from "../../diff/patch/format-patch.js";
import { hunksOf } from "../../diff/patch/hunks.js";
import { decodeText, encodeText } from "../../lib/text.js";

const file = (text, more = {}) => ({ path: "a", mode: 0o100644, content: encodeText(text), ...more });
const patchOf = (...args) => decodeText(formatPatch(...args));

describe("formatPatch", () => {
  it("needs no ids", () => {
    expect(patchOf(file("one\ntwo"), file("one\r\ntwo", { mode: 0o100755 }))).toBe(
      "diff --git a/a b/a\nold mode 100644\nnew mode 100755\n--- a/a\n+++ b/a\n" +
        "@@ -1,2 +1,2 @@\n-one\n+one\r\n two\n\\ No newline at end of file\n",
    );
  });

  it("tells binary files by their content", () => {
    expect(patchOf(file("\0a"), file("\0b"))).toBe("diff --git a/a b/a\nBinary files a/a and b/a differ\n");
    expect(patchOf(undefined, file(""))).toBe("diff --git a/a b/a\nnew file mode 100644\n");
  });
});

it("gives hunks that turn the old text into the new, and do not touch each other", () => {
  const text = fc.string({
    unit: fc.constantFrom("a\n", "b\n", "\n", "c\r\n", "\udce9\n", "x"),
    maxLength: 60,
    size: "max",
  });
  const property = fc.property(text, text, fc.nat(4), (before, after, context) => {
    const lines = before.match(/[^\n]*\n|[^\n]+/g) ?? [];
    const result = [];
    let done = 0;
    for (const [n, hunk] of hunksOf(encodeText(before), encodeText(after), { context }).entries()) {
      const without = (sign) => hunk.lines.filter((line) => line.sign !== sign).map(({ text }) => text);
      const start = hunk.oldStart - Math.sign(hunk.oldCount);
      expect(start).toBeGreaterThanOrEqual(done + Math.sign(n));
      expect(without("+")).toEqual(lines.slice(start, start + hunk.oldCount));
      result.push(...lines.slice(done, start));
      expect([hunk.newStart - Math.sign(hunk.newCount), hunk.newCount]).toEqual([result.length, without("-").length]);
      result.push(...without("-"));
      done = start + hunk.oldCount;
    }
    expect([...result, ...lines.slice(done)].join("")).toBe(after);
  });
  fc.assert(property);
});
