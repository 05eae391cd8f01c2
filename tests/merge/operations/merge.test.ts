import { existsSync, rmSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { abortMerge, commit, merge, stage } from "../../../api/node.js";
import { expectFailure } from "../../support/place.js";
import { expectSound, openAsZoe } from "../../support/writing.js";
import { executable, importCommits, submodule, symlink, text } from "../side-by-side.js";
import { APART, branches, CLASHING, edited, expectRefusal, gitDoes, resolveWith, stateOf, twins } from "./twins.js";

const AHEAD = { main: [], topic: APART.topic };
const mergeTopic = (repo) => merge(repo, { rev: "topic" });

describe("merge", () => {
  it.each([
    ["a clean merge", APART, {}, [], "merged"],
    ["a fast-forward", AHEAD, {}, [], "fast-forward"],
    ["a fast-forward with a message", AHEAD, { message: "Unused" }, ["-m", "Unused"], "fast-forward"],
    ["a commit in place of a fast-forward", AHEAD, { fastForward: false }, ["--no-ff"], "merged"],
    ["nothing to do", { main: APART.main, topic: [] }, {}, [], "up-to-date"],
    ["a message", APART, { message: "\n Mine \n\n\n# kept" }, ["-m", "\n Mine \n\n\n# kept"], "merged"],
    ["a favored side", CLASHING, { favor: "theirs" }, ["-Xtheirs"], "merged"],
    ["a conflict without fast-forwards", CLASHING, { fastForward: false }, ["--no-ff"], "conflicts"],
  ])("is git's for %s", async (_, lines, options, flags, status) => {
    const { repo, gits, expectAlike } = await twins(branches(lines));
    const result = await merge(repo, { rev: "topic", ...options });
    const isDone = gitDoes(gits, "merge", ...flags, "topic");
    expect(result).toMatchObject({ status, commit: isDone ? gits.text("rev-parse", "HEAD") : null });
    expectAlike();
  });

  it.each([
    ["a tag", "v1", ["tag", "-a", "-m", "The first\n\nof many", "v1", "topic"]],
    ["a light tag", "v1", ["tag", "v1", "topic"]],
    ["a remote's branch", "origin/x", ["update-ref", "refs/remotes/origin/x", "topic"]],
    ["the upstream", "@{u}", ["branch", "-q", "-u", "topic"]],
    ["an earlier commit", "topic~1", ["status"]],
    ["a branch in full", "refs/heads/topic", ["status"]],
    ["what was fetched", "FETCH_HEAD", ["fetch", "-q", ".", "topic"]],
    ["a branch, on another", "topic", ["checkout", "-q", "-b", "work"]],
    ["a branch, when detached", "topic", ["checkout", "-q", "--detach"]],
  ])("words the message as git does for %s", async (_, rev, setUp) => {
    const place = branches({ ...APART, topic: [...APART.topic, { more: "more\n" }] });
    place.git(...setUp);
    const { repo, gits, expectAlike } = await twins(place);
    await merge(repo, { rev });
    gits.git("merge", rev);
    expectAlike();
  });

  it("keeps a signed tag in the commit, also after conflicts", async () => {
    const place = branches(CLASHING);
    const signature = "-----BEGIN PGP SIGNATURE-----\n\nabc\n-----END PGP SIGNATURE-----\n";
    const tag = `object ${place.text("rev-parse", "topic")}\ntype commit\ntag v1\ntagger T <t@example.com> 1 +0000\n\nSigned\n`;
    const { repo, gits, both, expectAlike } = await twins(place);
    const [rev] = both((each) => each.text("mktag", { input: tag + signature }));
    await merge(repo, { rev, message: "Take it" });
    gitDoes(gits, "merge", "-m", "Take it", rev);
    both((each) => resolveWith(each, { a: "resolved\n" }));
    await commit(repo, {});
    gitDoes(gits, "commit");
    expect(place.text("cat-file", "commit", "HEAD")).toContain("\nmergetag object ");
    expectAlike();
  });

  it("starts a branch that has no commit, and joins unrelated histories only on request", async () => {
    const place = importCommits(branches(APART), [{ name: "other", files: { other: "other\n" } }]);
    const message = expect.stringContaining("'HEAD' and 'other' have no common ancestor");
    await expectRefusal(place, (repo) => merge(repo, { rev: "other" }), { code: "NO_MERGE_BASE", message });
    const { repo, gits, both, expectAlike } = await twins(place);
    await merge(repo, { rev: "other", allowUnrelatedHistories: true });
    gits.git("merge", "--allow-unrelated-histories", "other");
    expectAlike();
    both((each) => each.git("switch", "-q", "--orphan", "new"));
    expect((await mergeTopic(repo)).status).toBe("fast-forward");
    gits.git("merge", "topic");
    expectAlike();
  });

  it("obeys merge.ff, and warns of settings that it does not", async () => {
    const place = branches(APART);
    place.git("config", "merge.ff", "only");
    await expectRefusal(place, mergeTopic, { code: "NOT_FAST_FORWARD" });
    const heard = [];
    const repo = await openAsZoe(place, { config: { "merge.log": "true", "pull.twohead": "ours" } });
    await merge(repo, { rev: "topic", fastForward: true, onWarning: ({ message }) => heard.push(message) });
    expect(heard).toEqual([expect.stringContaining("merge.log"), expect.stringContaining("pull.twohead")]);
  });

  it.each([
    [{}, "INVALID_ARGUMENT"],
    [{ rev: "topic", message: " \n" }, "INVALID_ARGUMENT"],
    [{ rev: "topic", fastForward: "yes" }, "INVALID_ARGUMENT"],
    [{ rev: "topic", favor: "mine" }, "INVALID_ARGUMENT"],
    [{ rev: "nowhere" }, "UNKNOWN_REVISION"],
    [{ rev: "topic:a" }, "WRONG_OBJECT_TYPE"],
  ])("refuses %j", (options, code) => expectRefusal(branches(AHEAD), (repo) => merge(repo, options), { code }));
});

describe("conflicts", () => {
  it.each([
    ["the same line", CLASHING.main[0], CLASHING.topic[0]],
    ["an edit and a deletion", edited("a", { 2: "ours\n" }), { a: null }],
    ["a deletion and an edit", { a: null }, edited("a", { 2: "theirs\n" })],
    ["two renames", { a: null, y: text("a") }, { a: null, z: text("a") }],
    ["two new files", { new: "ours\n" }, { new: executable("theirs\n") }],
    ["a file and a folder", { new: "ours\n" }, { "new/in": "theirs\n" }],
    ["a folder and a file", { "new/in": "ours\n" }, { new: "theirs\n" }],
    ["a file and a symlink", { new: "ours\n" }, { new: symlink("a") }],
    ["two submodules", { new: submodule("1") }, { new: submodule("2") }],
    ["a renamed folder", { "dir/b": null, "dir/c": null, "to/b": text("b"), "to/c": text("c") }, { "dir/d": "d\n" }],
    ["binary files", { bin: "\0ours" }, { bin: "\0theirs" }],
  ])("of %s land as git's, and either program undoes the other's", async (_, ours, theirs) => {
    const place = branches({ main: [ours], topic: [theirs] }).write({ still: "edited\n", untracked: "mine\n" });
    const before = stateOf(place);
    const { repo, mine, gits, expectAlike } = await twins(place);
    const { status, conflicts } = await mergeTopic(repo);
    expect([status, gitDoes(gits, "merge", "topic")]).toEqual(["conflicts", false]);
    expect(conflicts.map(({ path }) => path).join("\n")).toBe(gits.text("diff", "--name-only", "--diff-filter=U"));
    expectAlike();
    mine.git("merge", "--abort");
    await abortMerge(await openAsZoe(gits));
    expectAlike();
    expect(stateOf(gits)).toMatchObject({ files: before.files, index: before.index });
  });

  it("are committed by either program, with the message that was prepared", async () => {
    const { repo, mine, gits, both, expectAlike } = await twins(branches(CLASHING, "--object-format=sha256"));
    await mergeTopic(repo);
    gitDoes(gits, "merge", "topic");
    both((each) => each.write({ a: "resolved\n" }));
    mine.git("add", "a");
    expect(gitDoes(mine, "merge", "--continue")).toBe(true);
    const other = await openAsZoe(gits);
    await expectFailure(commit(other, {}), "UNMERGED_PATHS");
    await stage(other, ["a"]);
    await commit(other, {});
    expectAlike();
    expectSound(gits);
    await expectFailure(commit(other, { allowEmpty: true }), "INVALID_ARGUMENT", /needs a message/);
  });

  it("keep another merge from starting, even when they are resolved", async () => {
    const place = branches(CLASHING);
    await mergeTopic(await openAsZoe(place));
    await expectRefusal(place, mergeTopic, { code: "UNMERGED_PATHS", paths: ["a"] });
    resolveWith(place, { a: "resolved\n" });
    await expectRefusal(place, mergeTopic, { code: "UNMERGED_PATHS", message: expect.stringMatching(/abortMerge/) });
  });
});

describe("local changes", () => {
  it.each([
    ["an edit to a merged file", APART, { a: "unsaved\n" }],
    ["an edit to a file with conflicts", CLASHING, { a: "unsaved\n" }],
    ["an edit in the way of a fast-forward", AHEAD, { a: "unsaved\n" }],
    ["an untracked file", CLASHING, { added: "unsaved\n" }],
    ["an untracked folder", CLASHING, { "added/in": "unsaved\n" }],
    [
      "an edit to a file that conflicts and would not change",
      { main: APART.main, topic: [{ a: null }] },
      { a: "unsaved\n" },
    ],
    [
      "an untracked file under a name that only the index would get",
      { main: [{ a: null, y: text("a") }], topic: [{ a: null, z: text("a") }] },
      { a: "unsaved\n" },
    ],
  ])("refuse a merge: %s", (_, lines, files) =>
    expectRefusal(branches(lines).write(files), mergeTopic, { code: "LOCAL_CHANGES", paths: Object.keys(files) }),
  );

  it("stay staged through a fast-forward, and keep a commit from being made", async () => {
    const [ahead, apart] = [branches(AHEAD), branches(APART)];
    for (const place of [ahead, apart]) resolveWith(place, { still: "staged\n" });
    await expectRefusal(apart, mergeTopic, { code: "LOCAL_CHANGES", paths: ["still"] });
    const { repo, gits, expectAlike } = await twins(ahead);
    await mergeTopic(repo);
    gits.git("merge", "topic");
    expectAlike();
  });

  it("since the merge keep it from being undone, unless by force", async () => {
    const place = branches(CLASHING);
    const repo = await openAsZoe(place);
    await mergeTopic(repo);
    await expectRefusal(place.write({ added: "new work\n" }), abortMerge, { code: "LOCAL_CHANGES", paths: ["added"] });
    await abortMerge(repo, { force: true });
    expect(place.text("status", "--porcelain")).toBe("");
    await expectRefusal(place, abortMerge, { code: "INVALID_ARGUMENT" });
  });

  it("in a folder that has taken the place of a conflict outlive an abort", async () => {
    const place = branches({ main: [{ a: null }], topic: APART.topic });
    const repo = await openAsZoe(place);
    await mergeTopic(repo);
    rmSync(place.file("a"));
    place.write({ "a/in": "new work\n" });
    await abortMerge(repo);
    expect(place.text("status", "--porcelain", "-uall")).toBe("?? a/in");
  });

  it("that git has stashed are left to git", async () => {
    const place = branches(CLASHING).write({ still: "edited\n" });
    gitDoes(place, "merge", "--autostash", "topic");
    await expectRefusal(place, abortMerge, { code: "UNSUPPORTED", message: expect.stringMatching(/autostash/) });
  });
});

describe("other writers", () => {
  it.each(["index", "HEAD", "refs/heads/main", "ORIG_HEAD"])("that hold %s stop it before any file changes", (name) =>
    expectRefusal(branches(APART).write({ [`.git/${name}.lock`]: "" }), mergeTopic, { code: "LOCKED" }),
  );

  it("find the index locked while the files change", async () => {
    const place = branches(APART);
    const seen = [];
    const onProgress = (progress) => seen.push({ ...progress, isLocked: existsSync(place.file(".git/index.lock")) });
    await merge(await openAsZoe(place), { rev: "topic", onProgress });
    expect(seen).toEqual([{ done: 1, total: 1, isLocked: true }]);
  });

  it("of the same program take turns, and close() waits for all", async () => {
    const place = branches({ ...APART, other: [{ other: "other\n" }] });
    const repo = await openAsZoe(place);
    const merges = [mergeTopic(repo), merge(repo, { rev: "other" })];
    await repo.close();
    expect(place.text("log", "--first-parent", "-2", "--format=%s")).toBe("Merge branch 'other'\nMerge branch 'topic'");
    expect(await Promise.all(merges)).toMatchObject([{ status: "merged" }, { status: "merged" }]);
    await expectFailure(mergeTopic(repo), "CLOSED");
  });
});
