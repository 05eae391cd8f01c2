import fc from "fast-check";
import { expect, it } from "vitest";
import { wildmatch } from "../../../lib/syntax/wildmatch.js";
import { pathMatcher } from "../../../worktree/rules/path-pattern.js";
import { scratch } from "../../support/place.js";
import { slow } from "../../support/tools.js";

const PIECES = [
  "a",
  "b",
  "B",
  "é",
  "/",
  "*",
  "?",
  "/**/",
  "[ab]",
  "[!a]",
  "[A-C]",
  "[]a]",
  "[a-]",
  "[[:upper:]]",
  "[[:x:]]",
  "[",
  "\\a",
  "\\*",
  "-",
];
const pattern = fc
  .tuple(
    fc.constantFrom("", "", "**/", "/"),
    fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 4 }),
    fc.constantFrom("", "", "/**"),
  )
  .map(([start, pieces, end]) => start + pieces.join("") + end)
  // Before 2.52, git took the stars in "a**/b" for a leading "**/".
  .filter((text) => !/[^/*]\*\*/.test(text));
const name = fc
  .array(fc.constantFrom("a", "b", "B", "é", "]", "*", "-"), { minLength: 1, maxLength: 2 })
  .map((parts) => parts.join(""));
const path = fc.array(name, { minLength: 1, maxLength: 3 }).map((names) => names.join("/"));

it("matches what git matches", () => {
  const repo = scratch().init();
  const many = (item) => fc.uniqueArray(item, { minLength: 40, maxLength: 40 });
  const property = fc.property(many(pattern), many(path), fc.boolean(), (patterns, paths, ignoreCase) => {
    repo.write({ ".gitattributes": patterns.map((text, n) => `${text} p${n}\n`).join("") });
    const fields = repo.text("-c", `core.ignoreCase=${ignoreCase}`, "check-attr", "-az", "--stdin", {
      input: paths.join("\0"),
    });
    const gits = Array.from(fields.matchAll(/([^\0]+)\0p(\d+)\0set\0/g), ([, file, n]) => `${patterns[n]} ${file}`);
    const ours = patterns.flatMap((text) =>
      paths
        .filter((file) => pathMatcher(text, ignoreCase)(file, file.split("/").at(-1), false))
        .map((file) => `${text} ${file}`),
    );
    expect(ours.sort()).toEqual(gits.sort());
  });
  fc.assert(property, slow(50));
});

it("lets a star cross slashes outside path mode", () => {
  expect([wildmatch("a*c")("a/b/c"), wildmatch("a*c", { pathname: true })("a/b/c")]).toEqual([true, false]);
});

it("finishes on patterns that make a backtracking matcher run for ever", () => {
  expect(wildmatch(`${"*a".repeat(60)}*b*`, { pathname: true })("a".repeat(500))).toBe(false);
  expect(wildmatch(`${"**/a/".repeat(40)}b*`, { pathname: true })("a/".repeat(200))).toBe(false);
});
