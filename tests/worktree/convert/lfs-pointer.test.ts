import { createHash } from "node:crypto";
import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { parseLfsPointer } from "../../../worktree/convert/lfs-pointer.js";
import { type Place, scratch } from "../../support/place.js";
import { lacks, slow } from "../../support/tools.js";

const CONTENT = "hello";
const OID = createHash("sha256").update(CONTENT).digest("hex");
const LINES = ["version https://git-lfs.github.com/spec/v1", `oid sha256:${OID}`, "size 5"];
const POINTER = `${LINES.join("\n")}\n`;
const extension = (name) => `ext-${name} sha256:${OID}`;

describe.skipIf(lacks("git-lfs"))("agrees with git-lfs", () => {
  let place: Place;
  beforeAll(() => {
    place = scratch().init();
    place.git("lfs", "clean", { input: CONTENT });
  });

  function expectSameVerdict(input) {
    const pointer = parseLfsPointer(Buffer.from(input));
    const { status } = place.exec("git-lfs", "pointer", "--check", "--stdin", { input, check: false });
    expect(pointer !== undefined, JSON.stringify(input)).toBe(status === 0);
    return pointer;
  }

  it.each([
    ["the oldest version", POINTER.replace(/https.*/, "http://git-media.io/v/2"), true],
    ["a version over http", POINTER.replace("https", "http"), false],
    ["blank lines and CRLF", `\n ${LINES.join("\r\n\r\n")}`, true],
    ["Unicode spaces around", `\u2003${POINTER}\u0085`, true],
    ["a byte order mark", `\ufeff${POINTER}`, false],
    ["a size with a sign and zeros", POINTER.replace("size ", `size +${"0".repeat(30)}`), true],
    ["a size beyond 63 bits", POINTER.replace("size 5", `size ${2n ** 63n}`), false],
    ["text past the first 1,024 bytes", `${POINTER.padEnd(1024)}x`, true],
    ["text within them", `${POINTER.padEnd(1023)}x`, false],
    ["a malformed extension", POINTER.replace("oid", "ext-0-a b\noid"), false],
    ["extensions of one rank", POINTER.replace("oid", `${extension("0-a")}\n${extension("0-b")}\noid`), false],
  ])("on what it smudges: %s", (_, input, isPointer) => {
    expect(expectSameVerdict(input)).toEqual(isPointer ? { oid: OID, size: 5, hasExtensions: false } : undefined);
    expect(place.git("lfs", "smudge", { input }).toString()).toBe(isPointer ? CONTENT : input);
  });

  it("on changed pointers", () => {
    const line = fc.constantFrom(
      "",
      "\r",
      " ",
      "a b",
      ...LINES,
      ...["0-a", "0-b", "1-c.d", "10-a", "2-"].map(extension),
    );
    const added = fc.array(fc.record({ at: fc.nat(4), line }), { maxLength: 2 });
    const edit = fc.record({
      row: fc.nat(2),
      at: fc.constantFrom(0, 4, 5, 8, 11, -1, 99),
      cut: fc.nat(1),
      text: fc.constantFrom("", " ", "\t", "\r", "\n", "\0", "\u00a0", "\u2028", "+", "-", "0", "A"),
    });
    fc.assert(
      fc.property(added, fc.array(edit, { maxLength: 1 }), (additions, edits) => {
        const lines = [...LINES];
        for (const { row, at, cut, text } of edits) lines[row] = [...lines[row]].toSpliced(at, cut, text).join("");
        for (const addition of additions) lines.splice(addition.at, 0, addition.line);
        expectSameVerdict(lines.join("\n"));
      }),
      slow(60),
    );
  });
});
