import { expect, it } from "vitest";
import { mergeTrees } from "../../api/node.js";
import { scratch } from "../support/place.js";
import {
  executable,
  expectSameMerges,
  expectSameSituations,
  importCommits,
  submodule,
  symlink,
  text,
} from "./side-by-side.js";

const [A, B, C] = ["a", "b", "c"].map((name) => text(name));
const [OURS, THEIRS, RIVAL] = [text("a", { 2: "ours\n" }), text("a", { 15: "theirs\n" }), text("a", { 2: "rival\n" })];
const LONG = `${"x".repeat(8000)}\n${A}`;
const LATE_ZERO = LONG.replace("x\n", "\0\n");
const FOLDER = { "x/b": B, "x/c": C };
const X_TO_Y = { "x/b": null, "x/c": null, "y/b": B, "y/c": C };

/** The base, what each side changed, and the conflicts. */
const SITUATIONS = {
  "edits apart": [{ a: A }, { a: OURS }, { a: THEIRS }, {}],
  "edits of one line": [{ a: A }, { a: OURS }, { a: RIVAL }, { a: "content" }],
  "all is deleted": [{ "x/a": A, "x/b": B }, { "x/a": null }, { "x/b": null }, {}],
  "both add": [{}, { a: OURS }, { a: THEIRS }, { a: "add/add" }],
  "edit and delete": [{ a: A }, { a: OURS }, { a: null }, { a: "edit/delete" }],
  "mode and edit": [{ a: A }, { a: executable(A) }, { a: THEIRS }, {}],
  "added with two modes": [{}, { a: executable(A) }, { a: A }, { a: "mode" }],
  binary: [{ a: "\0" }, { a: "\0ours" }, { a: "\0theirs" }, { a: "binary" }],
  "binary by the last byte that counts, in ours": [
    { a: LONG },
    { a: LATE_ZERO },
    { a: `${LONG}more\n` },
    { a: "binary" },
  ],
  "binary by the last byte that counts, in theirs": [
    { a: LONG },
    { a: `${LONG}more\n` },
    { a: LATE_ZERO },
    { a: "binary" },
  ],
  symlinks: [{ a: symlink("1") }, { a: symlink("2") }, { a: symlink("3") }, { a: "symlink" }],
  submodules: [{ a: submodule("1") }, { a: submodule("2") }, { a: submodule("3") }, { a: "submodule" }],
  "file and symlink": [{ a: A }, { a: OURS }, { a: symlink("1") }, { a: "type", "a~ours": "type" }],
  "symlink and submodule": [{}, { a: symlink("1") }, { a: submodule("1") }, { "a~ours": "type", "a~theirs": "type" }],
  "file and folder": [{}, { a: A }, { "a/b": B }, { "a~ours": "file/folder" }],
  "folder in place of an untouched file": [{ a: A }, { b: B }, { a: null, "a/c": C }, {}],
  "rename and edit": [{ a: A }, { a: null, z: OURS }, { a: THEIRS }, {}],
  "rename and rival edit": [{ a: A }, { a: null, z: OURS }, { a: RIVAL }, { z: "content" }],
  "one rename twice": [{ a: A }, { a: null, z: OURS }, { a: null, z: THEIRS }, {}],
  "one rename twice, with rival edits": [{ a: A }, { a: null, z: OURS }, { a: null, z: RIVAL }, { z: "content" }],
  "two renames": [
    { a: A },
    { a: null, y: OURS },
    { a: null, z: RIVAL },
    { a: "rename/rename", y: "rename/rename", z: "rename/rename" },
  ],
  "rename and delete": [{ a: A }, { a: null, z: A }, { a: null }, { z: "rename/delete" }],
  "rename and add": [{ a: A }, { a: null, z: OURS }, { a: RIVAL, z: B }, { z: "add/add" }],
  "two files to one name": [{ a: A, b: B }, { a: null, z: A }, { a: THEIRS, b: null, z: B }, { z: "add/add" }],
  "rename and new type": [{ a: A }, { a: null, z: A }, { a: symlink("1") }, { z: "rename/delete" }],
  "new file in a renamed folder": [FOLDER, X_TO_Y, { "x/a": A }, { "y/a": "location" }],
  "split folder": [FOLDER, { ...X_TO_Y, "y/c": null, "z/c": C }, { "x/a": A }, { x: "folder-rename" }],
  "file in the way of a folder's rename": [FOLDER, X_TO_Y, { "x/a": A, "y/a": OURS }, { "x/a": "folder-rename" }],
};
const situations = Object.values(SITUATIONS).map(([base, ours, theirs]) => ({ base, ours, theirs }));

it("names each kind of conflict, with git's tree and stages", async () => {
  const results = await expectSameSituations(situations);
  for (const [at, [name, [, , , expected]]] of Object.entries(SITUATIONS).entries()) {
    const kinds = results[at].conflicts.map(({ path, kind }) => [path.replace(/\d+$/, ""), kind]);
    expect(Object.fromEntries(kinds), name).toEqual(expected);
  }
});

it("does the same with the sides exchanged", async () => {
  await expectSameSituations(situations.map(({ base, ours, theirs }) => ({ base, ours: theirs, theirs: ours })));
});

it.each([
  { "merge.conflictStyle": "diff3", "merge.directoryRenames": "true" },
  { "merge.conflictStyle": "zdiff3", "merge.directoryRenames": "false" },
])("follows %o", async (config) => {
  await expectSameSituations(situations, config);
});

it("merges with SHA-256", async () => {
  const withoutSubmodules = situations.filter((situation) => !JSON.stringify(situation).includes("160000"));
  await expectSameSituations(withoutSubmodules, {}, scratch().init("repo", "--bare", "--object-format=sha256"));
});

it("carries an edit to a path that both sides added, and never drops it as git does", async () => {
  const [renaming, copying] = [
    { a: null, z: A },
    { a: THEIRS, z: A },
  ];
  const place = scratch().init("repo", "--bare");
  await expectSameSituations([{ base: { a: A }, ours: renaming, theirs: copying }], {}, place);
  const { conflicts } = await mergeTrees(await place.open(), { ours: "theirs0", theirs: "ours0" });
  expect(conflicts).toMatchObject([{ path: "z", kind: "add/add" }]);
});

it("leaves what two merge bases disagree on in dispute", async () => {
  const disputes = {
    text: [A, OURS, RIVAL],
    binary: ["\0", "\0left", "\0right"],
    deleted: [B, text("b", { 1: "edit\n" }), null],
    link: [symlink("1"), symlink("2"), symlink("3")],
    "new-link": [null, symlink("4"), symlink("5")],
    "new-submodule": [null, submodule("1"), submodule("2")],
    type: [C, text("c", { 1: "edit\n" }), symlink("6")],
  };
  const [root, left, right] = [0, 1, 2].map((at) =>
    Object.fromEntries(Object.entries(disputes).map(([path, versions]) => [path, versions[at]])),
  );
  const place = importCommits(scratch().init("repo", "--bare"), [
    { name: "root", files: root },
    { name: "left", parents: ["root"], files: left },
    { name: "right", parents: ["root"], files: right },
    { name: "ours", parents: ["left", "right"], files: left },
    { name: "theirs", parents: ["right", "left"], files: right },
  ]);
  const [{ conflicts }] = await expectSameMerges(place, [{ ours: "ours", theirs: "theirs" }], {
    "merge.conflictStyle": "diff3",
  });
  expect(conflicts.map(({ path }) => path)).toEqual([...Object.keys(disputes), "type~ours"].sort());
});
