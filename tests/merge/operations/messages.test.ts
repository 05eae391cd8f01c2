// The message that waits while conflicts are resolved, whichever program commits it.
import { describe, expect, it } from "vitest";
import { cherryPick, commit, continueRebase, merge, rebase, revert } from "../../../api/node.js";
import { openAsZoe } from "../../support/writing.js";
import { APART, branches, CLASHING, gitDoes, resolveWith, twins } from "./twins.js";

describe.each([
  ["ISO-8859-1", "Café"],
  ["CP932", "日本語"],
])("with i18n.commitEncoding=%s", (encoding, word) => {
  it.each([
    ["merge", (repo) => merge(repo, { rev: "topic", message: word }), commit],
    ["cherry-pick", (repo) => cherryPick(repo, { rev: "topic" }), commit],
    ["revert", (repo) => revert(repo, { rev: "topic" }), commit],
    ["rebase", (repo) => rebase(repo, { upstream: "topic" }), continueRebase],
  ])("a %s keeps its letters", async (command, start, finish) => {
    const mine = branches({ main: [], topic: [] });
    for (const branch of ["topic", "main"]) {
      mine.git("checkout", "-q", branch);
      resolveWith(mine, { "ä€": branch });
      // Git converts no part of a commit unless the encoding can hold all of it.
      mine.git("commit", "-m", word, `--author=${word} <w@example.com>`, { env: { GIT_COMMITTER_NAME: "Plain" } });
    }
    mine.git("config", "i18n.commitEncoding", encoding);
    expect((await start(await openAsZoe(mine))).status).toBe("conflicts");
    resolveWith(mine, { "ä€": "resolved" });
    const gits = mine.copy();
    await finish(await openAsZoe(mine), {});
    expect(gitDoes(gits, command, "--continue")).toBe(true);
    for (const place of [mine, gits]) {
      const [author, subject] = place.text("log", "-1", "--encoding=UTF-8", "--format=%an%n%s").split("\n");
      expect(subject).toBe(command === "revert" ? `Revert "${word}"` : word);
      if (command === "rebase" || command === "cherry-pick") expect(author).toBe(word);
    }
  });
});

it("gives git no list of conflicts to commit in a rebase, where git picks its own comment sign", async () => {
  const place = branches(CLASHING);
  place.git("config", "core.commentChar", "auto");
  await rebase(await openAsZoe(place), { upstream: "topic" });
  resolveWith(place, { a: "resolved\n" });
  expect(gitDoes(place, "rebase", "--continue")).toBe(true);
  expect(place.text("log", "-1", "--format=%B").trim()).toBe("main1");
});

it.each([
  ["merge", merge, "topic", APART],
  ["merge", merge, "topic", { ...APART, main: [] }],
  ["cherry-pick", cherryPick, "topic", APART],
  ["revert", revert, "HEAD", APART],
])("a clean %s leaves no older message for the next commit (%#)", async (command, call, rev, lines) => {
  const { repo, gits, expectAlike } = await twins(branches(lines).write({ ".git/MERGE_MSG": "Given up\n" }));
  await call(repo, { rev });
  expect(gitDoes(gits, command, rev)).toBe(true);
  expectAlike();
});
