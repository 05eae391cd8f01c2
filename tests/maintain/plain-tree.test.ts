import fc from "fast-check";
import { expect, it } from "vitest";
import { flawsOf } from "../../maintain/fsck/object-syntax.js";
import { isPlainTree } from "../../maintain/fsck/plain-tree.js";
import { compareTreeEntries, serializeTree } from "../../odb/objects/tree.js";

const entry = fc.record({
  name: fc.oneof(
    { weight: 8, arbitrary: fc.constantFrom("a", "a.c", "a-", "a0", "ab", "b", "é", ".gitignore", "x~1", "\udc80") },
    fc.constantFrom("", ".", "..", ".GIT", "git~1", "a/b", "a\\..", ".g\u200cit"),
  ),
  storedMode: fc.oneof(
    { weight: 12, arbitrary: fc.constantFrom("100644", "40000", "100755", "120000", "160000") },
    fc.constantFrom("040000", "100664", "", "100648", "400000100644"),
  ),
  id: fc.oneof({ weight: 20, arbitrary: fc.constant("00".repeat(19).concat("01")) }, fc.constant("00".repeat(20))),
});

function hasNoFlaw(data) {
  try {
    return flawsOf({ type: "tree", data }, "sha1").length === 0;
  } catch {
    return false;
  }
}

it("vouches for exactly the trees in which parsing finds no flaw", () => {
  const verdicts = new Set();
  fc.assert(
    fc.property(fc.array(entry, { maxLength: 4 }), fc.nat(3), fc.nat(200), (given, order, cut) => {
      const entries = given.map((each) => ({ ...each, mode: Number.parseInt(each.storedMode, 8) }));
      const whole = serializeTree(order > 0 ? entries.sort(compareTreeEntries) : entries);
      const data = whole.subarray(0, cut % 4 ? undefined : cut);
      const verdict = isPlainTree(data, 20, () => {});
      verdicts.add(verdict);
      expect(verdict).toBe(hasNoFlaw(data));
    }),
    { numRuns: 5000 },
  );
  expect(verdicts.size).toBe(2);
});
