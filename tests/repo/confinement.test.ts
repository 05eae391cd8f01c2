import { rmSync, symlinkSync } from "node:fs";
import { expect, it } from "vitest";
import { archive, fsck, inspect, snapshot } from "../../api/node.js";
import { packPath } from "../support/craft.js";
import { expectFailure, scratch } from "../support/place.js";
import { sample } from "../support/samples.js";
import { watchedDisk } from "../support/watched-disk.js";

const POINTER = `version https://git-lfs.github.com/spec/v1\noid sha256:${"a".repeat(64)}\nsize 6\n`;

const neighbours = sample(() => {
  const parent = scratch();
  parent.init("outside").commit({ secret: "secret" }).git("gc", "-q");
  parent.init("upload").commit({ a: "a", big: POINTER, ".gitattributes": "big filter=lfs\n" });
  return parent;
});

function upload() {
  const parent = neighbours();
  return { outside: parent.at("outside"), place: parent.at("upload") };
}

function link(place, path, target) {
  rmSync(place.file(path), { recursive: true, force: true });
  symlinkSync(target, place.file(path));
}

it.each([
  ["alternates", (place) => place.write({ ".git/objects/info/alternates": "../../../outside/.git/objects\n" })],
  [
    "a .git file",
    (place) => [rmSync(place.file(".git"), { recursive: true }), place.write({ ".git": "gitdir: ../outside/.git\n" })],
  ],
  ["commondir", (place) => place.write({ ".git/commondir": "../../outside/.git\n" })],
  ["an include", (place) => place.git("config", "include.path", "../../outside/.git/config")],
  ["core.worktree", (place) => place.git("config", "core.worktree", "../../outside")],
  ["core.excludesFile", (place) => place.git("config", "core.excludesFile", "../outside/secret")],
  ["core.attributesFile", (place, outside) => place.git("config", "core.attributesFile", outside.file("secret"))],
  ["lfs.storage", (place, outside) => place.git("config", "lfs.storage", outside.path)],
  ["a linked objects folder", (place) => link(place, ".git/objects", "../../outside/.git/objects")],
  ["a linked ref", (place) => link(place, ".git/packed-refs", "../../outside/.git/packed-refs")],
  [
    "a linked pack",
    (place, outside) =>
      ["pack", "idx"].map((each) => link(place, packPath(outside, each), outside.file(packPath(outside, each)))),
  ],
  ["a nested .git file", (place) => place.write({ "nested/.git": "gitdir: ../../outside/.git\n" })],
])("reads nothing outside through %s", async (label, escapeBy) => {
  const { place, outside } = upload();
  escapeBy(place, outside);
  const { fs, seen } = watchedDisk();
  const work = async () => {
    const repo = await place.open({ fs, confineTo: place.path });
    await (await archive(repo, { lfs: label === "lfs.storage" })).bytes();
    await (await snapshot(repo)).bytes();
    for (const { message } of (await fsck(repo)).findings)
      throw { name: "GitError", code: "OUTSIDE_CONFINEMENT", message };
  };
  await expectFailure(work(), "OUTSIDE_CONFINEMENT", /leads outside/);
  expect([...seen.paths].filter((path) => !path.startsWith(place.path))).toEqual([]);
});

it("works as usual inside, stores a symlink that points out, and ignores the user's config", async () => {
  const { place, outside } = upload();
  link(place, "out", outside.path);
  place.at(place.home).write({ ".gitconfig": "[test]\nglobal = yes\n" });
  const repo = await place.open({ confineTo: place.path });
  const result = await snapshot(repo);
  await result.bytes();
  expect([(await result.summary).files, (await inspect(repo)).untrackedFiles, repo.config.get("test.global")]).toEqual([
    4,
    true,
    undefined,
  ]);
});

it("does not search above the folder", async () => {
  const { place } = upload();
  await expectFailure(
    place
      .write({ "sub/a": "" })
      .at("sub")
      .open({ confineTo: place.file("sub") }),
    "NOT_A_REPOSITORY",
  );
});
