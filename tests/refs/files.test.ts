// What only refs that are files can meet with.
import { symlinkSync } from "node:fs";
import { expect, it } from "vitest";
import * as g from "../../api/node.js";
import { expectFailure, scratch } from "../support/place.js";
import { expectSound } from "../support/writing.js";
import { delayed, sample } from "./sample.js";

const namesOf = async ({ refs }) => (await refs.list()).map(({ name }) => name);

it("lists and packs a folder of refs under each symlink to it, as git does", async () => {
  const place = scratch().init().commit();
  for (const name of ["t/x", "t/y"]) place.git("branch", name);
  for (const name of ["a", "u"]) symlinkSync("t", place.file(`.git/refs/heads/${name}`));
  const listing = () => place.text("for-each-ref", "--format=%(refname)").split("\n");
  const before = listing();
  const repo = await place.open();
  expect([before.length, await namesOf(repo)]).toEqual([7, before]);
  await g.packRefs(repo);
  expect([listing(), await namesOf(repo)]).toEqual([before, before]);
});

it("does not follow symlinks in a circle, and warns of those that fork without end", async () => {
  const place = scratch().init().commit();
  const link = (target, name) => symlinkSync(target, place.file(`.git/${name}`));
  for (const name of ["p/x", "q/x"]) place.git("branch", name);
  link("..", "refs/heads/up");
  link("../q", "refs/heads/p/q");
  link("../p", "refs/heads/q/p");
  const warnings = [];
  const repo = await place.open({ onWarning: ({ code }) => warnings.push(code) });
  const expected = ["main", "p/q/x", "p/x", "q/p/x", "q/x"].map((name) => `refs/heads/${name}`);
  expect([await namesOf(repo), warnings]).toEqual([expected, []]);
  for (let n = 0; n < 24; n++) {
    place.write({ [`.git/forks/${n}/.keep`]: "" });
    for (const name of ["l", "r"]) link(`../${n + 1}`, `forks/${n}/${name}`);
  }
  link("../forks/0", "refs/forks");
  expect([await namesOf(repo), warnings[0]]).toEqual([expected, "BROKEN_REF"]);
});

it("leaves no log behind when another program takes the name at the last moment", async () => {
  const disk = new g.MemoryFileSystem();
  const intrude = (call, _, to) =>
    call === "rename" && to.endsWith("heads/f") && disk.writeFile(`${to}/g`, g.encodeText(`${ids[0]}\n`));
  const { repo, ids } = await sample("files", { fs: delayed(disk, intrude) });
  await expectFailure(repo.refs.update("refs/heads/f", ids[0]), "ALREADY_EXISTS");
  expect(disk.stat("/r/.git/logs/refs/heads/f")).toBeUndefined();
});

it("packs a large transaction as git would, with its tags peeled", async () => {
  const place = scratch();
  const { repo, ids } = await sample("files", { path: place.path, fs: g.diskFileSystem });
  await g.packRefs(repo);
  const updates = Array.from({ length: 250 }, (_, n) => ({ name: `refs/tags/${n}`, id: ids[n % 3] }));
  const theirs = place.copy().write(Object.fromEntries(updates.map(({ name, id }) => [`.git/${name}`, `${id}\n`])));
  theirs.git("pack-refs", "--all");
  await repo.refs.transaction(updates);
  expect(place.read(".git/packed-refs").toString()).toBe(theirs.read(".git/packed-refs").toString());
  expect(await repo.refs.list("refs/tags/")).toHaveLength(251);
  expectSound(place);
});
