// Each state that git can leave a repository in is finished as git finishes it, or refused.
import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { commit, renameRef } from "../../api/node.js";
import { expectFailure, scratch } from "../support/place.js";
import { filesIn, openAsZoe, tryGit } from "../support/writing.js";

/** main and topic both changed `a`; topic changed `c` before that and `d` after. */
const diverged = scratch().init().commit({ a: "base\n", b: "b\n" }, "Base");
diverged.git("checkout", "-qb", "topic");
diverged.commit({ c: "c\n" }, "C").git("branch", "lower");
diverged.commit({ a: "topic\n" }, "A").commit({ d: "d\n" }, "D").git("checkout", "-q", "main");
diverged.commit({ a: "main\n" }, "Main").git("checkout", "-qb", "ahead");
diverged.commit({ e: "e\n" }, "E").git("checkout", "-q", "main");

function after(...commands) {
  const place = diverged.copy();
  for (const command of commands) tryGit(place, ...command.split(" "));
  return place;
}

/** Git also keeps its last message, and what it has learnt of conflicts. */
const stateOf = (place) => ({
  commit: place.text("cat-file", "commit", "HEAD"),
  log: place.text("reflog", "-1", "--format=%gs"),
  files: readdirSync(place.file(".git")).filter((name) => !/^(?:COMMIT_EDITMSG|AUTO_MERGE|MERGE_RR)$/.test(name)),
  status: place.text("status"),
});

it.each([
  ["a merge", "merge topic"],
  ["a squashed merge", "merge --squash topic"],
  ["a merge that could have been a fast-forward", "merge --no-ff --no-commit ahead"],
  ["an octopus of which one arm contains HEAD", "merge --no-commit -s ours ahead lower"],
  ["a cherry-pick with more to come", "cherry-pick main..topic"],
  ["the last of several cherry-picks", "cherry-pick main..topic~1"],
  ["the last of several reverts", "checkout topic", "revert --no-edit topic main"],
  ["a revert that was not committed", "revert -n HEAD"],
  ["a rebase", "rebase main topic"],
  ["a rebase by patches", "rebase --apply main topic"],
  ["a bisection", "bisect start topic topic~3"],
])("commit leaves what git commit leaves after %s", async (_, ...commands) => {
  const ours = after(...commands).write({ a: "resolved\n" });
  ours.git("add", "a");
  const gits = ours.copy();
  gits.git("commit", "-m", "Resolve");
  await commit(await openAsZoe(ours), { message: "Resolve" });
  expect(stateOf(ours)).toEqual(stateOf(gits));
});

it("does not let git take a later edit for the resolution of a conflict", async () => {
  const place = after("config rerere.enabled true", "merge topic").write({ a: "resolved\n" });
  place.git("add", "a");
  await commit(await openAsZoe(place), { message: "Merge" });
  place.commit({ a: "something else\n" });
  expect(Object.values(filesIn(place.file(".git/rr-cache")))).not.toContain("something else\n");
});

it("refuses to end a merge that holds stashed changes, and git still can", async () => {
  const place = diverged.copy().write({ b: "unsaved\n" });
  tryGit(place, "merge", "--autostash", "topic");
  place.write({ a: "resolved\n" }).git("add", "a");
  await expectFailure(commit(await openAsZoe(place), { message: "Merge" }), "UNSUPPORTED", /--autostash/);
  place.git("commit", "-m", "Merge");
  expect(place.read("b").toString()).toBe("unsaved\n");
});

it.each([
  ["topic", /rebased/, "rebase main topic"],
  ["topic", /rebased/, "rebase --apply main topic"],
  ["lower", /rebased/, "rebase --update-refs main topic"],
  ["topic", /rebased/, "worktree add ../other topic", "-C ../other rebase main"],
  ["main", /bisected/, "bisect start topic topic~3"],
])("does not rename %s while it is being %s: %s", async (branch, reason, ...commands) => {
  const place = after(...commands);
  const [repo, before] = [await openAsZoe(place), filesIn(place.path)];
  await expectFailure(renameRef(repo, `refs/heads/${branch}`, "refs/heads/renamed"), "LOCKED", reason);
  expect(filesIn(place.path)).toEqual(before);
  await renameRef(repo, "refs/heads/ahead", "refs/heads/renamed");
});

it("takes along a branch's settings that were made after the repository was opened", async () => {
  const place = diverged.copy();
  const repo = await openAsZoe(place);
  place.git("config", "branch.topic.description", "kept");
  await renameRef(repo, "refs/heads/topic", "refs/heads/renamed");
  expect(place.text("config", "branch.renamed.description")).toBe("kept");
});
