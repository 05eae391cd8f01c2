import { beforeAll, expect, it } from "vitest";
import { walkCommits } from "../../api/node.js";
import { expectSameOutput } from "../support/compare.js";
import { idOf, put } from "../support/craft.js";
import { expectFailure, gather, type Place } from "../support/place.js";
import { project } from "../support/samples.js";

let place: Place;
/** Short ids, by the kinds of object that share each. */
const short = {};

/** Stores an object whose id starts with `prefix`. */
function collide(prefix, type, make) {
  let n = 0;
  while (!idOf(type, make(n)).startsWith(prefix)) n++;
  put(place, type, make(n));
}

beforeAll(() => {
  place = project();
  const id = (rev) => place.text("rev-parse", rev);
  const tagOf = (object) => (n) => `object ${object}\ntype commit\ntag t\ntagger A <a@example.com> 1 +0000\n\n${n}\n`;
  const revs = { commitAndBlob: "HEAD~1", commitAndTag: "HEAD~2", tagAndBlob: "nested", treeAndBlob: "HEAD^{tree}" };
  for (const [name, rev] of Object.entries(revs)) short[name] = id(rev).slice(0, 4);
  for (const name of ["commitAndBlob", "tagAndBlob", "treeAndBlob"]) collide(short[name], "blob", String);
  collide(short.commitAndTag, "tag", tagOf(id("HEAD")));
});

it.each(["none", "commit", "Committish", "tree", "treeish", "blob"])(
  "chooses as git does with core.disambiguate=%s",
  async (kind) => {
    const repo = await place.open({ config: { "core.disambiguate": kind } });
    const forms = (id) => [id, `${id}^{}`, `${id}^0`, `${id}^{tree}`, `${id}:`, `v1-2-g${id}`];
    const revs = Object.values(short).flatMap(forms);
    const input = `${revs.join("\n")}\n`;
    const gits = place.text("-c", `core.disambiguate=${kind}`, "cat-file", "--batch-check=%(objectname)", { input });
    const ours = await Promise.all(revs.map((rev) => repo.resolve(rev).catch(() => `${rev} fails`)));
    expect(ours.join("\n")).toBe(gits.replace(/ (?:missing|ambiguous)/g, " fails"));
  },
);

it("names a value of core.disambiguate that it does not know", async () => {
  const repo = await place.open({ config: { "core.disambiguate": "tag" } });
  await expectFailure(repo.resolve(short.tagAndBlob), "BAD_CONFIG", /'tag' for core.disambiguate/);
});

it("takes what leads to a commit at the ends of a range", () => {
  const ranges = [`${short.commitAndBlob}..${short.tagAndBlob}`, `..${short.commitAndBlob}`];
  expectSameOutput(place, "-c", "core.disambiguate=blob", "rev-parse", ...ranges);
  expect(place.run("rev-parse", `${short.commitAndTag}..`).stderr).toMatch(/ambiguous/);
});

it("takes what leads to a commit in a walk", async () => {
  const repo = await place.open();
  const ids = async (options) => (await gather(walkCommits(repo, options))).map(({ id }) => id).join("\n");
  expect(await ids({ rev: short.commitAndBlob })).toBe(place.text("log", "--format=%H", short.commitAndBlob));
  expect(await ids({ hide: short.commitAndBlob })).toBe(place.text("rev-list", `${short.commitAndBlob}..`));
});

it("leaves the argument of archive to core.disambiguate, as git does", () => {
  expect(place.exec("git", "archive", short.commitAndBlob, { check: false }).stderr).toMatch(/ambiguous/);
  expect(place.run("archive", short.commitAndBlob).stderr).toMatch(/ambiguous/);
  expectSameOutput(place, "-c", "core.disambiguate=treeish", "archive", "--format=tar", short.commitAndBlob);
});
