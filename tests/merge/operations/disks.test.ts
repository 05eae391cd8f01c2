import { rmSync } from "node:fs";
import { describe, expect, it } from "vitest";
import * as gitbale from "../../../api/index.js";
import { cutDisk, onDisk, plainDisk } from "../../support/odd-disks.js";
import { filesIn, openAsZoe, ZOE } from "../../support/writing.js";
import { executable, symlink } from "../side-by-side.js";
import { APART, branches, CLASHING, gitDoes, resolveWith, STOPPING, stateOf } from "./twins.js";

const { abortMerge, abortRebase, checkout, cherryPick, commit, continueRebase, merge, rebase, stage, status } = gitbale;

it.each(["files", "reftable"])("all of it runs in memory, with refs in %s", async (refFormat) => {
  const fs = new gitbale.MemoryFileSystem();
  const config = { "user.name": ZOE.name, "user.email": ZOE.email };
  const repo = await gitbale.initRepository("/r", { fs, config, refFormat, initialBranch: "main" });
  const read = () => new TextDecoder().decode(new Map(fs.files()).get("/r/a"));
  const put = async (content) => {
    fs.remove("/r/a");
    fs.append("/r/a", new TextEncoder().encode(content));
    await stage(repo, ["a"]);
  };
  const save = (message) => put(`${message}\n`).then(() => commit(repo, { message }));
  const messages = async () => {
    const all = [];
    for await (const { message } of gitbale.walkCommits(repo)) all.push(message.trim());
    return all;
  };
  await save("base");
  await checkout(repo, { newBranch: "topic" });
  await save("topic");
  await checkout(repo, { rev: "main" });
  await save("main");

  for (const [start, abort] of [
    [() => merge(repo, { rev: "topic" }), abortMerge],
    [() => cherryPick(repo, { rev: "topic" }), abortMerge],
    [() => rebase(repo, { upstream: "topic" }), abortRebase],
  ]) {
    expect((await start()).status).toBe("conflicts");
    expect(read()).toMatch(/^<<<<<<< HEAD\n/);
    await abort(repo);
    expect([read(), await status(repo)]).toEqual(["main\n", []]);
  }
  await rebase(repo, { upstream: "topic" });
  await put("both\n");
  expect(await continueRebase(repo)).toMatchObject({ status: "done", commit: await repo.resolve("main") });
  await gitbale.revert(repo, { rev: "HEAD" });
  expect([read(), await messages()]).toEqual([
    "topic\n",
    [expect.stringMatching(/^Revert "main"/), "main", "topic", "base"],
  ]);
  expect([...new Map(fs.files()).keys()].filter((path) => /rebase-|MERGE|_PICK|\.lock|gitbale/.test(path))).toEqual([]);
});

it("keeps modes and symlinks in the commit where the disk has neither", async () => {
  const place = branches({ ...APART, topic: [{ link: symlink("a"), run: executable("run\n") }] });
  const gits = place.copy();
  const repo = await openAsZoe(place, {
    fs: plainDisk(),
    config: { "core.symlinks": "false", "core.fileMode": "false" },
  });
  const { commit } = await merge(repo, { rev: "topic" });
  gits.git("merge", "topic");
  expect([commit, onDisk(place.path).link, await status(repo)]).toEqual([gits.text("rev-parse", "HEAD"), "a", []]);
});

it("keeps the state of a linked worktree to itself", async () => {
  const place = branches(CLASHING);
  place.git("worktree", "add", "-q", "../linked", "main1");
  const [linked, before] = [place.at("../linked"), stateOf(place).state];
  await rebase(await openAsZoe(linked), { upstream: "topic" });
  expect(stateOf(place).state).toEqual(before);
  resolveWith(linked, { a: "resolved\n" });
  expect(gitDoes(linked, "rebase", "--continue")).toBe(true);
  expect(place.text("log", "--format=%s", "main1")).toBe("main1\ntopic1\nbase");
});

it("writes markers with the line ends of the working tree", async () => {
  const place = branches(CLASHING);
  place.git("config", "core.autocrlf", "true");
  const gits = place.copy();
  await merge(await openAsZoe(place), { rev: "topic" });
  gitDoes(gits, "merge", "topic");
  expect(onDisk(place.path).a).toContain("=======\r\n");
  expect(stateOf(place)).toEqual(stateOf(gits));
});

describe.each([
  ["has failed once", false],
  ["has gone for good", true],
])("after the disk %s, the same call again finishes", (_, staysDown) => {
  const STRIDE = process.env.RUNS ? 1 : 17;
  const stopped = () => {
    const place = branches(STOPPING);
    gitDoes(place, "rebase", "topic");
    resolveWith(place, { a: "resolved\n" });
    return place;
  };
  const lastStop = () => {
    const place = stopped();
    gitDoes(place, "rebase", "--continue");
    resolveWith(place, { "dir/b": "resolved\n" });
    return place;
  };
  const outcomeIn = (place) => {
    const { logs, leftOver, state, ...rest } = stateOf(place);
    return { ...rest, state: { ...state, ORIG_HEAD: null } };
  };
  const removeLocks = (place) => {
    for (const name of Object.keys(filesIn(place.file(".git"))))
      if (/\.lock$|(^|\/)tmp_obj_/.test(name)) rmSync(place.file(`.git/${name}`));
  };

  /** Gives each place in which a call was cut short and then repeated, with the error of the second try. */
  async function* repeated(start, call) {
    for (let step = staysDown ? STRIDE >> 1 : STRIDE - 1; ; step += STRIDE) {
      const [place, disk] = [start.copy(), cutDisk(step, { staysDown })];
      const attempt = async (options) =>
        call(await openAsZoe(place, options)).then(
          () => undefined,
          (error) => error,
        );
      const failure = await attempt({ fs: disk.fs });
      if (!disk.wasCut) return;
      removeLocks(place);
      yield { place, step, error: failure && (await attempt()) };
    }
  }

  async function finished(start, call) {
    const place = start.copy();
    await call(await openAsZoe(place));
    return place;
  }

  it.each([
    ["a merge", () => branches(APART), (repo) => merge(repo, { rev: "topic" })],
    ["a merge with conflicts", () => branches(CLASHING), (repo) => merge(repo, { rev: "topic" })],
    ["a cherry-pick", () => branches(APART), (repo) => cherryPick(repo, { rev: "topic" })],
    ["a rebase", () => branches(APART), (repo) => rebase(repo, { upstream: "topic" })],
    ["the abort of a rebase", stopped, abortRebase],
  ])("%s", { timeout: 400_000 }, async (_, make, call) => {
    const start = make().write({ untracked: "mine\n" });
    const wanted = outcomeIn(await finished(start, call));
    for await (const { place, step, error } of repeated(start, call)) {
      expect(outcomeIn(place), `step ${step}: ${error}`).toEqual(wanted);
      if (!error) expect(stateOf(place).leftOver, `step ${step}`).toEqual([]);
    }
  });

  it.each([
    ["a rebase with conflicts", () => branches(STOPPING), (repo) => rebase(repo, { upstream: "topic" })],
    ["a step of a rebase", stopped, continueRebase],
    ["the last step of a rebase", lastStop, continueRebase],
  ])("%s, or says to abort, which loses no commit", { timeout: 400_000 }, async (_, make, call) => {
    const start = make().write({ untracked: "mine\n" });
    const whole = await finished(start, call);
    const wanted = outcomeIn(whole);
    const tips = [start, whole].map((place) => place.text("rev-parse", "main"));
    for await (const { place, step, error } of repeated(start, call)) {
      if (!/abortRebase/.test(error?.message)) {
        expect(outcomeIn(place), `step ${step}: ${error}`).toEqual(wanted);
        continue;
      }
      await abortRebase(await openAsZoe(place), { force: true });
      expect(tips).toContain(place.text("rev-parse", "main"));
      const { state, leftOver } = stateOf(place);
      expect([state.HEAD, leftOver, place.text("status", "--porcelain", "-uno")]).toEqual([
        "ref: refs/heads/main\n",
        [],
        "",
      ]);
      expect(onDisk(place.path).untracked).toBe("mine\n");
    }
  });
});
