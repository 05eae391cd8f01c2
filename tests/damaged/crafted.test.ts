import { deflateSync } from "node:zlib";
import { expect, it } from "vitest";
import { archive, walkTree } from "../../api/node.js";
import { archiveOf } from "../support/compare.js";
import { idOf, put, putFile, putPack, putTree } from "../support/craft.js";
import { expectFailure, gather, noise, scratch } from "../support/place.js";
import { filesOf } from "../support/unpack.js";

const place = scratch().init();
const blob = put(place, "blob", "x");
const folder = putTree(place, ["100644", "config", blob]);
const list = async (rev, options) => archive(await place.open(), { rev, ...options });
const idFor = (seed) => noise(20, seed).toString("hex");
const refusesBlob = (id, code, message) =>
  expectFailure(
    archiveOf(place, { rev: putTree(place, ["100644", "victim", id]) }),
    code,
    new RegExp(`^victim: .*${id}.*${message}`),
  );

function nested(levels, width, name = "d") {
  let entry = ["100644", blob];
  for (let n = 0; n < levels; n++)
    entry = ["40000", putTree(place, ...Array.from({ length: width }, (_, k) => [entry[0], name + k, entry[1]]))];
  return entry[1];
}

it.each([
  "..",
  ".",
  ".. ",
  ".git",
  ".GiT",
  ".git. .",
  ".git::$INDEX_ALLOCATION",
  "GIT~1",
  ".g\u200cit",
  "\ufeff.git",
  "a/b",
  "/a",
  "..\\a",
  "a\\..\\..\\b",
  "a\\.git",
])("refuses the name %j before any byte", async (name) =>
  expectFailure(list(putTree(place, ["40000", name, folder])), "UNSAFE_PATH"),
);

it("refuses one name twice, even far apart, and lets a pathspec leave it out", async () => {
  const tree = putTree(place, ["120000", "a", blob], ["100644", "a.c", blob], ["40000", "a", folder]);
  await expectFailure(list(tree), "UNSAFE_PATH", /'a'.*twice/);
  expect(filesOf(await (await list(tree, { paths: ["a.c"] })).bytes())).toEqual({ "a.c": "x" });
});

it("archives names that only look odd, and warns of those that collide without case", async () => {
  const names = [
    "...",
    "..a",
    ".gitx",
    "README",
    "a:b",
    "aux.c",
    "c:",
    "dev\\x2d1.mount",
    "e\u0301",
    "git~2",
    "readme",
    "é",
  ];
  const { bytes, warnings } = await archiveOf(place, {
    rev: putTree(place, ...names.map((name) => ["100644", name, blob])),
  });
  expect(Object.keys(filesOf(bytes))).toEqual(names);
  expect(warnings).toMatchObject([{ code: "CASE_COLLISION", paths: ["README", "readme", "e\u0301", "é"] }]);
});

it("refuses a billion entries by counting each tree once, however they are asked for", async () => {
  const bomb = nested(9, 10);
  for (const options of [{}, { paths: ["*.none"] }, { paths: ["d1/d2"] }, { paths: [":!d1/d1"] }, { since: folder }]) {
    await expectFailure(list(bomb, options), "LIMIT_EXCEEDED", /limit of 5000000; raise maxEntries$/);
  }
  await expectFailure(list(folder, { since: bomb }), "LIMIT_EXCEEDED");
  await expectFailure(gather(walkTree(await place.open(), bomb)), "LIMIT_EXCEEDED");
  expect((await archiveOf(place, { rev: bomb, paths: ["d1/".repeat(8)] })).summary.files).toBe(10);
});

it("refuses trees whose paths would fill the memory", async () => {
  await expectFailure(list(nested(20, 2, "n".repeat(3000))), "LIMIT_EXCEEDED", /length of all paths/);
});

it("obeys the limits on entries and depth exactly, and lets them be raised", async () => {
  await expectFailure(list(nested(2, 3), { maxEntries: 11 }), "LIMIT_EXCEEDED");
  expect((await archiveOf(place, { rev: nested(2, 3), maxEntries: 12 })).summary.files).toBe(9);
  const deep = nested(2100, 1);
  await expectFailure(list(deep), "LIMIT_EXCEEDED", /limit of 2048; raise maxTreeDepth/);
  expect(place.run("archive", "--max-tree-depth=2099", "-o", "/dev/null", deep)).toMatchObject({
    status: 0,
    stderr: "",
  });
});

it("refuses an object whose content has another id, held or streamed", async () => {
  await refusesBlob(putFile(place, idFor("a"), deflateSync("blob 4\0evil")), "CORRUPT_OBJECT", "another id");
  await refusesBlob(
    putFile(place, idFor("b"), deflateSync(`blob 9000000\0${"x".repeat(9e6)}`)),
    "CORRUPT_OBJECT",
    "another id",
  );
  putPack(place, [{ id: idFor("c"), type: 3, data: "evil" }]);
  await refusesBlob(idFor("c"), "CORRUPT_OBJECT", "another id");
  await refusesBlob(folder, "WRONG_OBJECT_TYPE", "is a tree");
});

it.each([
  ["empty", Buffer.alloc(0)],
  ["invalid", noise(50)],
  ["cut short", deflateSync(`blob 400\0${noise(200).toString("hex")}`).subarray(0, -9)],
  ["more than the 10 bytes", deflateSync(Buffer.concat([Buffer.from("blob 10\0"), Buffer.alloc(30_000_000)]))],
  ["fewer than the 10 bytes", deflateSync("blob 10\0x")],
  ["declares 99999999999999 bytes", deflateSync("blob 99999999999999\0x")],
  ["'bolb' is unknown", deflateSync("bolb 1\0x")],
])("says of a loose file that it is %s", async (cause, stored) => {
  await refusesBlob(putFile(place, idFor(cause), stored), "CORRUPT_OBJECT", cause);
});

it("refuses deltas that loop, lack their base or lie about sizes", async () => {
  const base = idOf("blob", "base");
  const delta = (name, on, text) => ({ id: idFor(name), type: 7, base: on, data: Buffer.from(text, "latin1") });
  putPack(place, [
    { id: base, type: 3, data: "base" },
    { id: idFor("huge"), type: 3, data: "x", size: 2 ** 29 },
    delta("ping", idFor("pong"), "\x01\x01\x01x"),
    delta("pong", idFor("ping"), "\x01\x01\x01x"),
    delta("orphan", idFor("nobody"), "\x01\x01\x01x"),
    delta("swollen", base, "\x04\xff\xff\xff\xff\x03\x01x"),
    delta("beyond", base, "\x04\x40\x90\x40"),
  ]);
  await refusesBlob(idFor("ping"), "CORRUPT_PACK", "loop");
  await refusesBlob(idFor("orphan"), "MISSING_OBJECT", "a delta on");
  await refusesBlob(idFor("swollen"), "CORRUPT_OBJECT", "but declares");
  await refusesBlob(idFor("beyond"), "CORRUPT_OBJECT", "from a base of 4");
  await refusesBlob(idFor("huge"), "CORRUPT_OBJECT", "fewer than");
  await expectFailure((await place.open()).objects.read(idFor("huge")), "CORRUPT_PACK", /more than the pack can hold/);
});

it("refuses export-subst that multiplies a message into gigabytes", async () => {
  const repo = scratch()
    .init()
    .commit({ ".gitattributes": "V export-subst\n", V: `$Format:${"%B".repeat(50_000)}$` }, "m".repeat(100_000));
  await expectFailure(archiveOf(repo), "LIMIT_EXCEEDED", /^V: export-subst/);
});
