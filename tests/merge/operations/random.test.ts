// Random lines of history and local changes: gitbale and git go through the same commands, and never differ.
import fc from "fast-check";
import { expect, it } from "vitest";
import { abortMerge, cherryPick, commit, continueRebase, merge, rebase, revert } from "../../../api/node.js";
import { onDisk } from "../../support/odd-disks.js";
import { executable, text } from "../side-by-side.js";
import { branches, edited, gitDoes, stateOf, twins } from "./twins.js";

const RUNS = { numRuns: Number(process.env.RUNS ?? 12) };

const edit = fc
  .tuple(fc.constantFrom("a", "dir/b"), fc.subarray([2, 9, 16]), fc.constantFrom("x\n", "y\n"))
  .map(([name, lines, line]) => edited(name, Object.fromEntries(lines.map((at) => [at, line]))));
const otherChange = fc.constantFrom(
  { a: null },
  { a: null, moved: text("a") },
  { a: executable(text("a")) },
  { "dir/b": null, "dir/c": null, "to/b": text("b"), "to/c": text("c") },
  { "dir/d": "d\n" },
  { new: "one\n", "new/in": null },
  { new: "two\n", "new/in": null },
  { new: null, "new/in": "in\n" },
  {},
);
const line = fc.array(fc.oneof(edit, otherChange), { minLength: 1, maxLength: 4 });
const lines = fc.record({ main: line, topic: line });

it("rebases as git does, whether each stop is resolved or skipped", async () => {
  const property = fc.asyncProperty(lines, fc.infiniteStream(fc.boolean()), async (history, skips) => {
    const { repo, gits, both, expectAlike } = await twins(branches(history));
    let result = await rebase(repo, { upstream: "topic" });
    let isDone = gitDoes(gits, "rebase", "topic");
    for (const skip of skips) {
      expect(result.status).toBe(isDone ? "done" : "conflicts");
      expectAlike();
      if (isDone) break;
      if (!skip) both((each) => each.git("add", "-A"));
      result = await continueRebase(repo, { skip });
      isDone = gitDoes(gits, "rebase", skip ? "--skip" : "--continue");
    }
  });
  await fc.assert(property, RUNS);
});

const command = fc.constantFrom(
  { name: "merge", call: merge, rev: "topic" },
  { name: "cherry-pick", call: cherryPick, rev: "topic" },
  { name: "revert", call: revert, rev: "main1" },
);
const unsaved = fc.subarray(["a", "dir/b", "moved", "still", "to/d"], { maxLength: 2 });

it("merges, picks and reverts as git does, and loses no local change", async () => {
  const property = fc.asyncProperty(
    lines,
    command,
    unsaved,
    fc.boolean(),
    async (history, { name, call, rev }, paths, undo) => {
      const files = Object.fromEntries(paths.map((path) => [path, "unsaved\n"]));
      const { repo, mine, gits, both, expectAlike } = await twins(branches(history).write(files));
      const before = stateOf(mine);
      const result = await call(repo, { rev }).catch((error) => error);
      for (const path of paths) expect(onDisk(mine.path)[path]).toMatch(/unsaved\n$/);
      if (result instanceof Error)
        expect(result).toMatchObject({
          code: "LOCAL_CHANGES",
          paths: expect.toSatisfy((named) => named.every((path) => paths.includes(path))),
        });
      // Git stops at a pick that changes nothing, and refuses fewer local changes.
      if (result instanceof Error || result.status === "up-to-date") return void expect(stateOf(mine)).toEqual(before);
      expect(gitDoes(gits, name, rev)).toBe(result.status !== "conflicts");
      expectAlike();
      if (result.status !== "conflicts") return;
      if (undo) {
        await abortMerge(repo);
        gits.git(name, "--abort");
        expect(stateOf(mine)).toMatchObject({ files: before.files, index: before.index });
      } else {
        both((each) => each.git("add", "-A"));
        await commit(repo, { allowEmpty: true });
        gitDoes(gits, "commit", "--allow-empty");
      }
      expectAlike();
    },
  );
  await fc.assert(property, RUNS);
});
