// Two copies of one repository: gitbale works in one and git in the other, and both must end up alike.
import { existsSync, readdirSync } from "node:fs";
import { expect } from "vitest";
import { onDisk } from "../../support/odd-disks.js";
import { scratch } from "../../support/place.js";
import { sample } from "../../support/samples.js";
import { filesIn, openAsZoe, tryGit } from "../../support/writing.js";
import { importCommits, text } from "../side-by-side.js";

export const BASE = { a: text("a"), "dir/b": text("b"), "dir/c": text("c"), bin: "\0base", still: "still\n" };
export const edited = (name, edits) => ({ [name]: text(name.replace(/.*\//, ""), edits) });

/**
 * A checkout of `main`. Takes `{ branch: [what each of its commits changes] }`. Each line of history starts at `base`, and
 * its commits are branches too, such as `topic1`.
 */
export const branches = sample((lines, ...flags) => {
  const commits = [{ name: "base", files: BASE }];
  for (const [branch, changes] of Object.entries(lines)) {
    let [last] = commits;
    for (const [n, change] of changes.entries()) {
      last = { name: `${branch}${n + 1}`, parents: [last.name], files: { ...last.files, ...change } };
      commits.push(last);
    }
  }
  const place = importCommits(scratch().init("repo", ...flags), commits);
  const tips = Object.entries(lines).map(([name, { length }]) => [name, length > 0 ? name + length : "base"]);
  place.git("update-ref", "--stdin", {
    input: tips.map(([name, tip]) => `create refs/heads/${name} ${tip}\n`).join(""),
  });
  if (!flags.includes("--bare")) place.git("reset", "-q", "--hard");
  return place;
});

export const APART = { main: [edited("a", { 2: "ours\n" })], topic: [edited("a", { 15: "theirs\n" })] };
export const CLASHING = {
  main: [edited("a", { 2: "ours\n" })],
  topic: [{ ...edited("a", { 2: "theirs\n" }), added: "added\n" }],
};
/** A rebase of `main` on `topic` stops at its second commit and at its fourth. */
export const STOPPING = {
  main: [
    { one: "1\n" },
    { ...edited("a", { 2: "main\n" }), two: "2\n" },
    { three: "3\n" },
    edited("dir/b", { 2: "main\n" }),
    { five: "5\n" },
  ],
  topic: [{ ...edited("a", { 2: "topic\n" }), ...edited("dir/b", { 2: "topic\n" }) }],
};

/** Whether git did all of it. Its editor leaves each message as it is. */
export function gitDoes(place, ...args) {
  return tryGit(place, ...args, { env: { GIT_EDITOR: "true" } }).status === 0;
}

export function resolveWith(place, files) {
  place.write(files).git("add", "--", ...Object.keys(files));
}

const STATE_FILES = ["HEAD", "ORIG_HEAD", "MERGE_HEAD", "MERGE_MODE", "MERGE_MSG", "CHERRY_PICK_HEAD", "REVERT_HEAD"];
const REBASE_FILES = ["head-name", "onto", "orig-head", "stopped-sha", "author-script", "msgnum", "end"];

/** All that a user or git could tell the two apart by. */
export function stateOf(place) {
  const read = (name) => (existsSync(place.file(`.git/${name}`)) ? place.read(`.git/${name}`).toString() : null);
  const isRebasing = existsSync(place.file(".git/rebase-merge"));
  // Git leaves REBASE_HEAD behind at the end of some rebases.
  const names = [
    ...STATE_FILES,
    ...(isRebasing ? ["REBASE_HEAD"] : []),
    ...REBASE_FILES.map((name) => `rebase-merge/${name}`),
  ];
  return {
    files: onDisk(place.path),
    index: place.text("ls-files", "--stage"),
    changed: place.text("status", "--porcelain"),
    branches: filesIn(place.file(".git/refs/heads")),
    logs: filesIn(place.file(".git/logs")),
    state: Object.fromEntries(names.map((name) => [name, read(name)])),
    leftOver: readdirSync(place.file(".git")).filter((name) => /\.lock$|^gitbale|^rebase-|^sequencer/.test(name)),
  };
}

export async function twins(mine) {
  const gits = mine.copy();
  return {
    mine,
    gits,
    repo: await openAsZoe(mine),
    both: (act) => [mine, gits].map(act),
    expectAlike: () => expect(stateOf(mine)).toEqual(stateOf(gits)),
  };
}

/** Expects a call to fail with these fields in its error, having changed nothing. */
export async function expectRefusal(place, call, error) {
  const before = stateOf(place);
  await expect(call(await openAsZoe(place))).rejects.toMatchObject(error);
  expect(stateOf(place)).toEqual(before);
}
