import { existsSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { mergeTrees } from "../../api/node.js";
import { expectFailure, scratch } from "../support/place.js";
import { expectSameSituations, importCommits, importSituations, submodule, symlink, text } from "./side-by-side.js";

const PAIR = { ours: "ours0", theirs: "theirs0" };
const RIVALS = { base: { a: "base\n" }, ours: { a: "ours\n" }, theirs: { a: "theirs\n" } };
const APART = {
  base: { a: text("a") },
  ours: { a: text("a", { 2: "ours\n" }) },
  theirs: { a: text("a", { 9: "x\n" }) },
};

const bare = () => scratch().init("repo", "--bare");

function holding(situation, place = bare()) {
  importSituations(place, [situation]);
  return place;
}

/** Also gives the warnings, and a way to read the merged files with git. */
async function merged(place, options = {}, config = {}) {
  const warnings = [];
  const onWarning = (warning) => warnings.push(warning);
  const result = await mergeTrees(await place.open({ config }), { ...PAIR, onWarning, ...options });
  return { ...result, warnings, read: (path) => `${place.git("cat-file", "blob", `${result.tree}:${path}`)}` };
}

it("stores the tree, and changes no ref, index or file", async () => {
  const place = holding(RIVALS, scratch().init());
  place.git("checkout", "-q", PAIR.ours);
  const state = () => [place.text("show-ref", "--head"), place.read(".git/index"), place.read("a")];
  const before = state();
  const progress = [];
  const { read } = await merged(place, { onProgress: (step) => progress.push(step) });
  expect(read("a")).toBe("<<<<<<< ours0\nours\n=======\ntheirs\n>>>>>>> theirs0\n");
  expect(progress).toEqual([{ done: 1, total: 1 }]);
  expect(state()).toEqual(before);
  place.git("fsck", "--strict");
});

it("takes a base, trees for commits, and labels", async () => {
  const place = holding(RIVALS);
  const trees = { base: "base0^{tree}", ours: "ours0^{tree}", theirs: "theirs0^{tree}" };
  const { read } = await merged(place, { ...trees, conflictStyle: "diff3", labels: { ours: "my\nside", theirs: "T" } });
  expect(read("a")).toBe("<<<<<<< my side\nours\n||||||| base0^{tree}\nbase\n=======\ntheirs\n>>>>>>> T\n");
  expect((await merged(place, { base: PAIR.ours })).read("a")).toBe("theirs\n");
  expect((await merged(place, { base: null })).conflicts).toMatchObject([{ kind: "add/add", base: null }]);
});

it.each(["ours", "theirs"])(
  "takes a binary file and a symlink whole with favor: %s, but no deletion",
  async (favor) => {
    const side = (name) => ({ binary: `\0${name}`, link: symlink(name), gone: `${name}\n` });
    const place = holding({ base: side("base"), ours: side("ours"), theirs: { ...side("theirs"), gone: null } });
    const { read, conflicts } = await merged(place, { favor });
    expect([read("binary"), read("link")]).toEqual([`\0${favor}`, favor]);
    expect(conflicts).toMatchObject([{ path: "gone", kind: "edit/delete" }]);
  },
);

describe("attributes", () => {
  it.each(["-merge", "binary", "merge=binary", "merge", "merge=text", "merge=unknown", "conflict-marker-size=12"])(
    "follows %s in the working tree as git does",
    async (attribute) => {
      const place = scratch()
        .init()
        .write({ ".gitattributes": `a ${attribute}\n` });
      await expectSameSituations([RIVALS, APART], {}, place);
    },
  );

  it.each([
    ["ours", "true"],
    ["theirs", "cp %B %A"],
  ])("knows the usual driver for merge=%s", async (name, command) => {
    const place = scratch()
      .init()
      .write({ ".gitattributes": `a merge=${name}\n` });
    const results = await expectSameSituations([RIVALS, APART], { [`merge.${name}.driver`]: command }, place);
    expect(results.flatMap(({ conflicts }) => conflicts)).toEqual([]);
  });

  it("never runs a driver, and leaves a conflict even where the lines would merge", async () => {
    const place = holding(APART).write({ "info/attributes": "a merge=mine\n" });
    const config = { "merge.mine.driver": `touch ${place.file("ran")}` };
    const { conflicts, warnings, read } = await merged(place, { favor: "theirs" }, config);
    expect(conflicts).toMatchObject([{ path: "a", kind: "driver" }]);
    expect(warnings).toMatchObject([{ code: "DRIVER_NOT_RUN", message: expect.stringContaining("'mine'") }]);
    expect(read("a")).toBe(APART.ours.a);
    expect(existsSync(place.file("ran"))).toBe(false);
  });

  it("reads committed attributes in a bare repository only through attr.tree", async () => {
    const place = holding({ ...RIVALS, base: { ...RIVALS.base, ".gitattributes": "a merge=union\n" } });
    expect((await merged(place)).conflicts).toHaveLength(1);
    expect((await merged(place, {}, { "attr.tree": PAIR.ours })).read("a")).toBe("ours\ntheirs\n");
  });

  it("refuses markers that would fill the memory", async () => {
    const place = holding(RIVALS).write({ "info/attributes": `a conflict-marker-size=${2 ** 40}\n` });
    await expectFailure(merged(place), "LIMIT_EXCEEDED");
  });
});

describe("renames", () => {
  const reworked = (name) => text(name, { 0: "1\n", 1: "2\n", 2: "3\n", 3: "4\n" });
  const situation = {
    base: { a: text("a"), b: text("b") },
    ours: { a: null, b: null, y: reworked("a"), z: reworked("b") },
    theirs: { a: text("a", { 15: "edit\n" }), b: text("b", { 15: "edit\n" }) },
  };

  it.each([
    [{}, {}, 0, []],
    [{ renames: false }, {}, 2, []],
    [{}, { "diff.renames": "false" }, 2, []],
    [{}, { "diff.renames": "false", "merge.renames": "copies" }, 0, []],
    [{ minSimilarity: 95 }, {}, 2, []],
    [{ renameLimit: 1 }, {}, 2, ["RENAMES_SKIPPED"]],
    [{}, { "merge.renameLimit": "1" }, 2, ["RENAMES_SKIPPED"]],
  ])("with %o and the config %o leave %i conflicts", async (options, config, count, codes) => {
    const { conflicts, warnings } = await merged(holding(situation), options, config);
    expect(conflicts.map(({ kind }) => kind)).toEqual(Array(count).fill("edit/delete"));
    expect(warnings.map(({ code }) => code)).toEqual(codes);
  });
});

it("takes the newer commit of a submodule that is checked out, as git does", async () => {
  const place = scratch().init();
  const inner = importCommits(place.init("sub"), [
    { name: "old" },
    { name: "new", parents: ["old"] },
    { name: "newer", parents: ["new"] },
    { name: "aside", parents: ["old"] },
  ]);
  const at = (name) => ({ sub: submodule(inner.text("rev-parse", name)) });
  const moves = ["old new newer", "old newer new", "old new aside", "new old newer"].map((line) =>
    line.split(" ").map(at),
  );
  const results = await expectSameSituations(
    moves.map(([base, ours, theirs]) => ({ base, ours, theirs })),
    {},
    place,
  );
  expect(results.map(({ conflicts }) => conflicts[0]?.kind)).toEqual([undefined, undefined, "submodule", "submodule"]);
});

describe("without a base", () => {
  it("merges unrelated histories only when asked to", async () => {
    const place = importCommits(bare(), [
      { name: PAIR.ours, files: { a: "1" } },
      { name: PAIR.theirs, files: { b: "2" } },
    ]);
    await expectFailure(merged(place), "NO_MERGE_BASE", /allowUnrelatedHistories/);
    const { read } = await merged(place, { allowUnrelatedHistories: true });
    expect([read("a"), read("b")]).toEqual(["1", "2"]);
  });

  it("never takes a shallow history for an unrelated one", async () => {
    const source = holding(APART);
    source.git("clone", "-q", "--bare", "--depth=1", "--branch=ours0", `file://${source.path}`, "../shallow");
    const place = source.at("../shallow");
    place.git("fetch", "-q", "--depth=1", "origin", "theirs0:theirs0");
    for (const allowUnrelatedHistories of [false, true])
      await expectFailure(merged(place, { allowUnrelatedHistories }), "NO_MERGE_BASE", /shallow history; fetch more/);
  });
});

it("names what is wrong with a call, and stops at a signal", async () => {
  const place = holding(RIVALS);
  const wrong = {
    ours: undefined,
    favor: "mine",
    conflictStyle: "diff4",
    minSimilarity: 101,
    renameLimit: -1,
    labels: "x",
  };
  for (const [name, value] of Object.entries(wrong))
    await expectFailure(merged(place, { [name]: value }), "INVALID_ARGUMENT", new RegExp(name));
  await expectFailure(merged(place, {}, { "merge.conflictStyle": "diff4" }), "BAD_CONFIG", /diff4/);
  await expectFailure(merged(place, { ours: "ours0^{tree}" }), "WRONG_OBJECT_TYPE");
  await expect(merged(place, { signal: AbortSignal.abort("enough") })).rejects.toBe("enough");
});
