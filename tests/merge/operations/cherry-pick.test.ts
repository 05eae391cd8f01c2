import { describe, expect, it } from "vitest";
import { abortMerge, cherryPick, commit, revert } from "../../../api/node.js";
import { expectFailure, scratch } from "../../support/place.js";
import { openAsZoe } from "../../support/writing.js";
import { APART, branches, CLASHING, edited, expectRefusal, gitDoes, resolveWith, stateOf, twins } from "./twins.js";

const UNDOING = { main: [edited("a", { 2: "first\n" }), edited("a", { 2: "second\n" })] };

describe.each([
  ["cherry-pick", cherryPick, { clean: [APART, "topic"], clashing: [CLASHING, "topic"] }],
  ["revert", revert, { clean: [UNDOING, "HEAD"], clashing: [UNDOING, "HEAD~1"] }],
])("%s", (command, call, { clean, clashing }) => {
  async function started([lines, rev]) {
    const place = branches(lines).write({ still: "edited\n" });
    place.git("config", "merge.conflictStyle", "diff3");
    const pair = await twins(place);
    const result = await call(pair.repo, { rev });
    gitDoes(pair.gits, command, rev);
    pair.expectAlike();
    return { ...pair, result };
  }

  it("makes git's commit", async () => {
    const { result, gits } = await started(clean);
    expect(result).toEqual({ status: "merged", commit: gits.text("rev-parse", "HEAD"), conflicts: [] });
  });

  it("stops as git does, and either program finishes the other's", async () => {
    const { result, mine, gits, both } = await started(clashing);
    expect(result).toMatchObject({ status: "conflicts", commit: null, conflicts: [{ path: "a", kind: "content" }] });
    both((each) => resolveWith(each, { a: "resolved\n" }));
    expect(gitDoes(mine, command, "--continue")).toBe(true);
    await commit(await openAsZoe(gits), {});
    expect(stateOf(mine)).toEqual(stateOf(gits));
  });

  it("is undone by either program", async () => {
    const { mine, gits, expectAlike } = await started(clashing);
    mine.git(command, "--abort");
    await abortMerge(await openAsZoe(gits));
    expectAlike();
    expect(gits.text("status", "--porcelain")).toBe("M still");
  });

  it("overwrites no edit, and commits nothing that was staged", async () => {
    const [lines, rev] = clean;
    const place = branches(lines).write({ a: "unsaved\n" });
    await expectRefusal(place, (repo) => call(repo, { rev }), { code: "LOCAL_CHANGES", paths: ["a"] });
    resolveWith(place, { new: "staged\n" });
    await expectRefusal(place, (repo) => call(repo, { rev }), { code: "LOCAL_CHANGES", paths: ["new"] });
  });
});

it("needs to be told the parent of a merge", async () => {
  const place = branches(APART);
  place.git("merge", "topic");
  for (const mainline of [undefined, 0, 3, "1"])
    await expectRefusal(place, (repo) => revert(repo, { rev: "HEAD", mainline }), { code: "INVALID_ARGUMENT" });
  const { repo, gits, expectAlike } = await twins(place);
  await revert(repo, { rev: "HEAD", mainline: 2 });
  gitDoes(gits, "revert", "-m2", "HEAD");
  await cherryPick(repo, { rev: "HEAD~1", mainline: 2 });
  gits.git("cherry-pick", "-m2", "HEAD~1");
  expectAlike();
});

it("makes no empty commit, unless asked to", async () => {
  const { repo, mine, gits, expectAlike } = await twins(branches({ main: APART.main, topic: APART.main }));
  const result = await cherryPick(repo, { rev: "topic" });
  expect(result).toEqual({ status: "up-to-date", commit: mine.text("rev-parse", "HEAD"), conflicts: [] });
  expectAlike();
  await cherryPick(repo, { rev: "topic", allowEmpty: true });
  gits.git("cherry-pick", "--keep-redundant-commits", "topic");
  expectAlike();
});

it.each(["UTF-8", "ISO-8859-1"])("makes a commit in %s of one in Latin-1, without its signature", async (encoding) => {
  const place = branches(APART);
  place.git("config", "i18n.commitEncoding", encoding);
  const [tree, parent] = place.text("rev-parse", "topic^{tree}", "base").split("\n");
  const who = "Ren\xe9 <r@example.com> 1600000000 -0330";
  const headers = `tree ${tree}\nparent ${parent}\nauthor ${who}\ncommitter ${who}\nencoding ISO-8859-1\ngpgsig x\n y\n`;
  const input = Buffer.from(`${headers}\nCaf\xe9\n\n# no comment  \n`, "latin1");
  const rev = place.text("hash-object", "-w", "-t", "commit", "--stdin", { input });
  const { repo, gits, expectAlike } = await twins(place);
  await cherryPick(repo, { rev });
  gits.git("cherry-pick", rev);
  expectAlike();
});

it("takes a message, and never names the picked commit's author as the committer", async () => {
  const place = branches(APART);
  await expectFailure(cherryPick(await place.open(), { rev: "topic" }), "INVALID_ARGUMENT", /committer needs a name/);
  const repo = await place.open({ env: { ...place.env, GIT_AUTHOR_NAME: "Me", GIT_AUTHOR_EMAIL: "me@example.com" } });
  await cherryPick(repo, { rev: "topic", message: "Reworded" });
  expect(place.text("log", "-1", "--format=%an %cn %s")).toBe("T Me Reworded");
});

it("calls the revert of a revert a reapplication", async () => {
  const place = branches(APART);
  const repo = await openAsZoe(place);
  for (let n = 0; n < 2; n++) await revert(repo, { rev: "HEAD" });
  expect(place.text("log", "-2", "--format=%s")).toBe('Reapply "main1"\nRevert "main1"');
});

it("refuses the commit at which a shallow history ends", async () => {
  const place = scratch();
  place.git("clone", "-q", "--depth=1", `file://${branches(APART).path}`, "shallow");
  await expectRefusal(place.at("shallow"), (repo) => revert(repo, { rev: "HEAD" }), { code: "MISSING_OBJECT" });
});

it("leaves a series that git began to git", async () => {
  const place = branches({ ...CLASHING, topic: [...CLASHING.topic, { more: "more\n" }] });
  gitDoes(place, "cherry-pick", "main..topic");
  await expectRefusal(place, abortMerge, { code: "UNSUPPORTED", message: expect.stringMatching(/only git/) });
});
