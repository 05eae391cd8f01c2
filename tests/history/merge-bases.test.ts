import fc from "fast-check";
import { expect, it } from "vitest";
import { mergeBases } from "../../api/node.js";
import { tangledHistory } from "../merge/arbitraries.js";
import { importCommits } from "../merge/side-by-side.js";
import { expectFailure, scratch } from "../support/place.js";

const gitBases = (place, a, b) =>
  place.exec("git", "merge-base", "--all", a, b, { check: false }).stdout.toString().split("\n").filter(Boolean);

/** `fork` has two children, and each of those has one. */
function forked() {
  const line = (name) => [
    { name: `${name}1`, parents: ["fork"] },
    { name, parents: [`${name}1`] },
  ];
  return importCommits(scratch().init("repo", "--bare"), [{ name: "fork" }, ...line("left"), ...line("right")]);
}

it("finds git's bases in tangled histories with wrong clocks, also when asked all at once", async () => {
  const histories = fc.sample(tangledHistory(fc.nat(12))).map((commits, at) => {
    const name = (number) => `h${at}-${number}`;
    return commits.map(({ parents, own }, number) => ({ name: name(number), parents: parents.map(name), time: own }));
  });
  const place = importCommits(scratch().init("repo", "--bare"), histories.flat());
  const pairs = histories.map((commits) => commits.slice(-2).map(({ name }) => name));
  const repo = await place.open();
  const found = await Promise.all([...pairs, ...pairs].map(([a, b]) => mergeBases(repo, a, b)));
  const gits = pairs.map(([a, b]) => gitBases(place, a, b));
  expect(found).toEqual([...gits, ...gits]);
  expect(gits.some(({ length }) => length > 1)).toBe(true);
});

it("warns where a shallow history ends too soon, and sees when it has been deepened", async () => {
  const place = forked();
  place.write({ shallow: `${place.text("rev-parse", "left1", "right1")}\n` });
  const warnings = [];
  const repo = await place.open({ onWarning: ({ code }) => warnings.push(code) });
  expect(await mergeBases(repo, "left", "right")).toEqual([]);
  expect(warnings).toEqual(["SHALLOW_HISTORY"]);
  place.write({ shallow: `${place.text("rev-parse", "fork")}\n` });
  expect(await mergeBases(repo, "left", "right")).toEqual([place.text("rev-parse", "fork")]);
});

it("takes only commits, and stops at a signal", async () => {
  const repo = await forked().open();
  await expectFailure(mergeBases(repo, "left", "right^{tree}"), "WRONG_OBJECT_TYPE");
  await expectFailure(mergeBases(repo, "left", "absent"), "UNKNOWN_REVISION");
  await expect(mergeBases(repo, "left", "right", { signal: AbortSignal.abort("enough") })).rejects.toBe("enough");
});
