import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { parseReftable } from "../../api/parse.js";
import recorded from "../../testrepos/modern.json" with { type: "json" };
import { archiveOf } from "../support/compare.js";
import { flipAt, tamper } from "../support/craft.js";
import { expectFailure } from "../support/place.js";
import { modern, project } from "../support/samples.js";

const listed = async (repo, prefix) => (await repo.refs.list(prefix)).map(({ id, name }) => `${id} ${name}`).join("\n");

it("lists loose refs over packed ones, and finds each by bisection", async () => {
  const place = project();
  const id = place.text("rev-parse", "v1.0");
  const names = Array.from({ length: 300 }, (_, n) => `refs/tags/${n % 3 ? "é" : "t"}${n}${n % 2 ? "/x" : ""}`);
  place.git("update-ref", "--stdin", { input: names.map((name) => `create ${name} ${id}\n`).join("") });
  place.git("pack-refs", "--all");
  place.commit().git("symbolic-ref", "refs/remotes/origin/HEAD", "refs/heads/main");
  const repo = await place.open();
  expect(await listed(repo)).toBe(place.text("show-ref"));
  for (const name of names) expect(await repo.refs.resolve(name)).toBe(id);
  expect(await repo.refs.resolve("refs/tags/t")).toBeNull();
  expect(await repo.refs.list("refs/remotes/")).toEqual([
    { name: "refs/remotes/origin/HEAD", id: await repo.resolve("main"), target: "refs/heads/main" },
  ]);
});

it("sees a change to packed-refs, and reads one that is unsorted or was saved on Windows", async () => {
  const place = project();
  place.git("pack-refs", "--all");
  const repo = await place.open();
  const id = await repo.refs.resolve("main");
  place.write({
    ".git/packed-refs": `\ufeff${id} refs/heads/z\r\n${id} refs/heads/a\r\n`,
    ".git/HEAD": "\ufeffref: refs/heads/a\r\n",
  });
  expect([await repo.refs.resolve("main"), await repo.refs.resolve("HEAD")]).toEqual([null, id]);
});

it("leaves a broken ref out of a list with a warning, and names it when asked for", async () => {
  const place = project().write({
    ".git/refs/heads/bad": "nonsense\n",
    ".git/refs/heads/a": "ref: refs/heads/a\n",
    ".git/refs/heads/x.lock": "",
  });
  const warned = [];
  const repo = await place.open({ onWarning: ({ paths }) => warned.push(...paths) });
  expect((await repo.refs.list("refs/heads/")).map(({ name }) => name)).toEqual([
    "refs/heads/main",
    "refs/heads/topic/one",
  ]);
  expect(warned.sort()).toEqual(["refs/heads/a", "refs/heads/bad"]);
  await expectFailure(repo.resolve("bad"), "CORRUPT_REF", /refs\/heads\/bad/);
  await expectFailure(repo.resolve("a"), "CORRUPT_REF", /loop/);
});

it("never reads a file outside refs/ as a ref, and limits chains of symbolic refs", async () => {
  const place = project();
  place.write({ outside: place.git("rev-parse", "HEAD"), ".git/refs/heads/out": "ref: refs/../../outside\n" });
  for (let n = 0; n < 6; n++)
    place.write({ [`.git/refs/heads/s${n}`]: `ref: refs/heads/${n === 5 ? "main" : `s${n + 1}`}\n` });
  const repo = await place.open();
  await expectFailure(repo.resolve("out"), "CORRUPT_REF");
  await expectFailure(repo.resolve("../outside"), "UNKNOWN_REVISION");
  await expectFailure(repo.resolve("s0"), "LIMIT_EXCEEDED", /maxSymrefDepth/);
  expect(await (await place.open({ maxSymrefDepth: 6 })).resolve("s0")).toBe(place.text("rev-parse", "HEAD"));
});

it("keeps each worktree's own refs apart", async () => {
  const main = project();
  main.git("worktree", "add", "-q", "../linked", "topic/one");
  const linked = main.at("../linked");
  main.git("update-ref", "refs/bisect/main", "HEAD");
  linked.git("update-ref", "refs/worktree/linked", "HEAD");
  const repo = await linked.open();
  expect(await listed(repo)).toBe(linked.text("show-ref"));
  for (const rev of ["HEAD", "main-worktree/HEAD", "worktrees/linked/HEAD"])
    expect(await repo.resolve(rev)).toBe(linked.text("rev-parse", rev));
});

it("reads a reflog, newest first, past a line that a crash cut short", async () => {
  const place = project();
  const want = place.text("log", "-g", "--format=%H %gn %gs", "main");
  tamper(place, ".git/logs/refs/heads/main", (bytes) => `${bytes}0123`);
  const log = await (await place.open()).refs.log("refs/heads/main");
  expect(log.map(({ newId, committer, message }) => `${newId} ${committer.name} ${message}`).join("\n")).toBe(want);
});

it.each(Object.entries(recorded))("reads %s as git 2.55 does", async (path, { refs, tars }) => {
  const place = modern(path);
  expect(place.bale("show-ref", "--head", "-d").toString()).toBe(refs);
  const repo = await place.open();
  for (const [, id, name] of refs.matchAll(/^(\w+) ([^^\n]+)$/gm)) expect(await repo.refs.resolve(name)).toBe(id);
  for (const [rev, digest] of Object.entries(tars)) {
    expect(
      createHash("sha256")
        .update((await archiveOf(place, { rev, format: "tar" })).bytes)
        .digest("hex"),
    ).toBe(digest);
  }
});

it("reads reflogs and deletions from a reftable stack", async () => {
  const place = modern("reftable");
  const repo = await place.open();
  const log = await repo.refs.log("HEAD");
  expect(log[0].newId).toBe(await repo.resolve("HEAD"));
  expect(log.slice(0, -1).map(({ oldId }) => oldId)).toEqual(log.slice(1).map(({ newId }) => newId));
  expect(await repo.resolve("HEAD@{1}")).toBe(log[0].oldId);
  const tables = readdirSync(place.file(".git/reftable")).filter((name) => name.endsWith(".ref"));
  const deleted = tables
    .flatMap((name) => parseReftable(place.read(`.git/reftable/${name}`)).refs)
    .filter(({ value }) => value === null);
  expect(deleted.length).toBeGreaterThan(0);
  for (const { name } of deleted) expect(await repo.refs.resolve(name)).toBeNull();
  tamper(place, `.git/reftable/${tables[0]}`, flipAt(-10));
  await expectFailure((await place.open()).resolve("HEAD"), "CORRUPT_REF", /\.ref: its footer/);
});
