import { describe, expect, it } from "vitest";
import { abortMerge, abortRebase, commit, continueRebase, rebase } from "../../../api/node.js";
import { expectFailure } from "../../support/place.js";
import { expectSound, filesIn, openAsZoe, tryGit } from "../../support/writing.js";
import { text } from "../side-by-side.js";
import {
  APART,
  branches,
  CLASHING,
  edited,
  expectRefusal,
  gitDoes,
  resolveWith,
  STOPPING,
  stateOf,
  twins,
} from "./twins.js";

const SEVERAL = { main: [{ one: "1\n" }, ...APART.main, {}, { two: "2\n" }], topic: APART.topic };
const onTopic = (repo) => rebase(repo, { upstream: "topic" });
const saying = (code, pattern) => ({ code, message: expect.stringMatching(pattern) });

describe("rebase", () => {
  it.each([
    ["several commits, one of them empty", SEVERAL, { upstream: "topic" }, ["topic"]],
    ["another base", SEVERAL, { upstream: "main1", onto: "topic" }, ["--onto=topic", "main1"]],
    ["cutting commits out", SEVERAL, { upstream: "main2", onto: "main1" }, ["--onto=main1", "main2"]],
    ["nothing to do", SEVERAL, { upstream: "main2" }, ["main2"]],
    ["a fast-forward", { main: [], topic: APART.topic }, { upstream: "topic" }, ["topic"]],
    ["the branch by its name", SEVERAL, { upstream: "topic", branch: "main" }, ["topic", "main"]],
    ["a favored side", CLASHING, { upstream: "topic", favor: "theirs" }, ["-Xtheirs", "topic"]],
    ["a renamed file", { ...APART, topic: [{ a: null, z: text("a") }] }, { upstream: "topic" }, ["topic"]],
    [
      "attributes that only the new base has",
      { ...CLASHING, topic: [...CLASHING.topic, { ".gitattributes": "a merge=union\n" }] },
      { upstream: "topic" },
      ["topic"],
    ],
    [
      "attributes that only a later commit has",
      { ...APART, main: [...APART.main, { ".gitattributes": "a -merge\n" }] },
      { upstream: "topic" },
      ["topic"],
    ],
  ])("is git's for %s", async (_, lines, options, args) => {
    const { repo, gits, expectAlike } = await twins(branches(lines).write({ untracked: "mine\n" }));
    const result = await rebase(repo, options);
    gits.git("rebase", ...args);
    const commit = gits.text("rev-parse", "HEAD");
    expect(result).toEqual({ status: "done", commit, conflicts: [], stoppedAt: null, dropped: [] });
    expectAlike();
  });

  it("obeys an untracked attributes file, also after a stop", async () => {
    const later = (line) => edited("dir/b", { 15: line });
    const lines = {
      main: [...APART.main, later("ours\n")],
      topic: [{ ...APART.topic[0], ...edited("dir/b", { 2: "theirs\n" }) }],
    };
    const { repo, gits, both, expectAlike } = await twins(branches(lines).write({ ".gitattributes": "* -merge\n" }));
    expect((await onTopic(repo)).conflicts).toMatchObject([{ path: "a", kind: "binary" }]);
    gitDoes(gits, "rebase", "topic");
    both((each) => resolveWith(each, { a: "resolved\n" }));
    expect((await continueRebase(repo)).conflicts).toMatchObject([{ path: "dir/b", kind: "binary" }]);
    gitDoes(gits, "rebase", "--continue");
    expectAlike();
  });

  it("drops what is upstream already, by its patch or because nothing is left of it", async () => {
    const main = [edited("a", { 2: "same\n" }), { one: "1\n" }, { two: "2\n" }];
    const topic = [edited("a", { 2: "same\n" }), { ...edited("a", { 2: "later\n" }), one: "1\n" }];
    const { repo, gits, expectAlike } = await twins(branches({ main, topic }));
    expect((await onTopic(repo)).dropped.join("\n")).toBe(gits.text("rev-parse", "main1", "main2"));
    gits.git("rebase", "topic");
    expectAlike();
  });

  it.each([
    ["nothing", "", "512m", "done"],
    ["an attribute", "a -diff\n", "512m", "conflicts"],
    ["its size", "", "100", "conflicts"],
  ])("compares patches without white space, unless the file is binary (by %s)", async (_, rules, size, status) => {
    const main = [{ ".gitattributes": rules }, edited("a", { 2: "x y\n" })];
    const place = branches({ main, topic: [edited("a", { 2: "x  y\n" })] });
    place.git("config", "core.bigFileThreshold", size);
    const { repo, gits, expectAlike } = await twins(place);
    expect((await rebase(repo, { upstream: "topic", branch: "main~0" })).status).toBe(status);
    expect((await onTopic(repo)).status).toBe(status);
    expect(gitDoes(gits, "rebase", "topic")).toBe(status === "done");
    expectAlike();
  });

  it.each(["topic", "base"])("flattens merges in git's order, detached, on %s", async (upstream) => {
    const place = branches({ ...SEVERAL, side: [{ s1: "1\n" }, { s2: "2\n" }] });
    place.git("checkout", "-q", "--detach");
    place.git("merge", "side");
    const { repo, gits, expectAlike } = await twins(place.commit({ last: "last\n" }));
    await rebase(repo, { upstream });
    gits.git("rebase", upstream);
    expectAlike();
  });

  it("refuses local changes, and untracked files that are in the way", async () => {
    const place = branches({ ...APART, topic: [{ added: "added\n" }] }).write({ added: "mine\n" });
    await expectRefusal(place, onTopic, { code: "LOCAL_CHANGES", paths: ["added"] });
    await expectRefusal(place.write({ still: "edited\n" }), onTopic, { code: "LOCAL_CHANGES", paths: ["still"] });
    place.git("add", "still");
    await expectRefusal(place, onTopic, { code: "LOCAL_CHANGES", paths: ["still"] });
  });

  it("changes nothing if it is stopped between commits", async () => {
    const [stopper, reason] = [new AbortController(), new Error("enough")];
    const options = { upstream: "topic", signal: stopper.signal, onProgress: () => stopper.abort(reason) };
    await expectRefusal(branches(SEVERAL), (repo) => rebase(repo, options), reason);
  });
});

describe("a rebase with conflicts", () => {
  const PROGRAMS = {
    git: {
      start: (place) => gitDoes(place, "rebase", "topic"),
      goOn: (place) => gitDoes(place, "rebase", "--continue"),
      skip: (place) => gitDoes(place, "rebase", "--skip"),
      abort: (place) => place.git("rebase", "--abort"),
    },
    gitbale: {
      start: async (place) => onTopic(await openAsZoe(place)),
      goOn: async (place) => continueRebase(await openAsZoe(place)),
      skip: async (place) => continueRebase(await openAsZoe(place), { skip: true }),
      abort: async (place) => abortRebase(await openAsZoe(place)),
    },
  };

  it.each([
    "gitbale:start gitbale:goOn gitbale:goOn",
    "gitbale:start git:goOn gitbale:skip",
    "gitbale:start git:skip gitbale:abort",
    "git:start gitbale:goOn git:goOn",
    "git:start gitbale:skip git:abort",
  ])("is git's at each step of %s", async (steps) => {
    const { mine, gits, both, expectAlike } = await twins(branches(STOPPING));
    const resolutions = [{}, { a: "resolved\n" }, { "dir/b": "resolved\n" }];
    for (const [n, [program, step]] of steps
      .split(" ")
      .map((each) => each.split(":"))
      .entries()) {
      if (step === "goOn") both((each) => resolveWith(each, resolutions[n]));
      await PROGRAMS[program][step](mine);
      PROGRAMS.git[step](gits);
      expectAlike();
    }
    expect(stateOf(mine).leftOver).toEqual([]);
    expectSound(mine);
  });

  async function stopped(lines = STOPPING) {
    const pair = await twins(branches(lines));
    gitDoes(pair.gits, "rebase", "topic");
    return { ...pair, result: await onTopic(pair.repo) };
  }

  it("says where it is, and leaves the branch alone", async () => {
    const { mine, result } = await stopped();
    const stoppedAt = mine.text("rev-parse", "main2");
    expect(result).toMatchObject({ status: "conflicts", commit: null, stoppedAt, conflicts: [{ path: "a" }] });
    expect(mine.text("rev-parse", "main")).toBe(mine.text("rev-parse", "main5"));
    expect(mine.text("status")).toMatch(/2 commands done.*3 remaining commands.*rebasing branch 'main'/s);
  });

  it("takes the author from a script that the user has edited", async () => {
    const { mine, gits, repo, both, expectAlike } = await stopped();
    const script = (text) => ({ ".git/rebase-merge/author-script": text });
    const who = "GIT_AUTHOR_NAME='Seán O'\\''Casey'\nGIT_AUTHOR_EMAIL='sean@example.com'\n";
    both((each) => resolveWith(each, { a: "resolved\n" }));
    await expectRefusal(mine.write(script(who)), continueRebase, saying("CORRUPT_REF", /author-script.*DATE/));
    both((each) => each.write(script(`${who}GIT_AUTHOR_DATE='2020-02-03T04:05:06+05:30'\n`)));
    await continueRebase(repo);
    gitDoes(gits, "rebase", "--continue");
    expectAlike();
    expect(mine.text("log", "-1", "--format=%an %ai", "HEAD~")).toBe("Seán O'Casey 2020-02-03 04:05:06 +0530");
  });

  it("goes on only when all is resolved and staged", async () => {
    const { mine } = await stopped();
    await expectRefusal(mine, continueRebase, { code: "UNMERGED_PATHS", paths: ["a"] });
    resolveWith(mine, { a: "resolved\n" });
    await expectRefusal(mine.write({ a: "more\n" }), continueRebase, { code: "LOCAL_CHANGES", paths: ["a"] });
    await expectRefusal(mine, onTopic, saying("UNMERGED_PATHS", /continueRebase/));
    await expectRefusal(mine, abortMerge, saying("INVALID_ARGUMENT", /abortRebase/));
  });

  it("goes on after a commit of the user's", async () => {
    const { repo, gits, both, expectAlike } = await stopped();
    both((each) => resolveWith(each, { a: "resolved\n" }));
    await commit(repo, { message: "Mine" });
    gits.git("commit", "-m", "Mine");
    await continueRebase(repo);
    gitDoes(gits, "rebase", "--continue");
    expectAlike();
  });

  it("drops a commit of which the resolution leaves nothing, and says so", async () => {
    const { repo, mine, gits, both, expectAlike } = await stopped({
      ...CLASHING,
      main: [...CLASHING.main, { x: "x" }],
    });
    both((each) => each.git("checkout", "HEAD", "--", "a"));
    expect(await continueRebase(repo)).toMatchObject({ status: "done", dropped: [mine.text("rev-parse", "main1")] });
    gitDoes(gits, "rebase", "--continue");
    expectAlike();
  });

  it("keeps the author, and a line of the message that looks like a comment", async () => {
    const place = branches({ main: [], topic: CLASHING.topic }).write(CLASHING.main[0]);
    place.git("commit", "-a", "--author=O'Neil <o@example.com>", "--date=1600000000 -0330", "-m", "Fix\n\n#12 is why");
    const repo = await openAsZoe(place);
    await onTopic(repo);
    resolveWith(place, { a: "resolved\n" });
    const [forGit, reworded] = [place.copy(), place.copy()];
    await continueRebase(repo);
    await continueRebase(await openAsZoe(reworded), { message: "Other" });
    gitDoes(forGit, "rebase", "--continue");
    const describe = (each) => each.text("log", "-1", "--date=raw", "--format=%an %ad %B");
    expect(describe(place)).toBe("O'Neil 1600000000 -0330 Fix\n\n#12 is why");
    expect(describe(reworded)).toBe("O'Neil 1600000000 -0330 Other");
    expect(describe(forGit)).toMatch(/^O'Neil 1600000000 -0330 Fix/);
  });

  const REWRITTEN = { a: null, z: text("a", { 10: "", 11: "", 12: "", 13: "" }) };
  it.each([
    [{ favor: "theirs" }, "-Xtheirs", CLASHING.topic[0], "done"],
    [{ minSimilarity: 90 }, "-Xfind-renames=90%", REWRITTEN, "conflicts"],
  ])("hands %j from git to gitbale and back", async (options, flag, theirs, status) => {
    const lines = { main: [{ bin: null }, ...CLASHING.main], topic: [{ ...theirs, bin: "\0topic" }] };
    const { repo, mine, gits, expectAlike } = await twins(branches(lines));
    await rebase(repo, { upstream: "topic", ...options });
    gitDoes(gits, "rebase", flag, "topic");
    expect(gitDoes(mine, "rebase", "--skip")).toBe(status === "done");
    expect((await continueRebase(await openAsZoe(gits), { skip: true })).status).toBe(status);
    expectAlike();
  });

  it("remembers not to follow renames", async () => {
    const lines = { main: [{ bin: null }, ...APART.main], topic: [{ ...REWRITTEN, bin: "\0topic" }] };
    const repo = await openAsZoe(branches(lines));
    await rebase(repo, { upstream: "topic", renames: false });
    expect((await continueRebase(repo, { skip: true })).conflicts).toMatchObject([{ path: "a", kind: "edit/delete" }]);
  });

  it("loses no commit that the branch has got meanwhile", async () => {
    const { repo, mine } = await stopped(CLASHING);
    mine.git("update-ref", "refs/heads/main", "base");
    resolveWith(mine, { a: "resolved\n" });
    await expectRefusal(mine, continueRebase, { code: "REF_CHANGED" });
    const heard = [];
    await abortRebase(repo, { onWarning: ({ code }) => heard.push(code) });
    expect([heard, mine.text("log", "--format=%s"), mine.text("status", "-sb")]).toEqual([
      ["SKIPPED_REFS"],
      "base",
      "## main",
    ]);
  });

  it.each([
    ["--exec=true", /step 'exec'/, true],
    ["--signoff", /signoff/, true],
    ["-Xignore-all-space", /ignore-all-space/, true],
    ["--committer-date-is-author-date", /cdate_is_adate/, true],
    ["--rebase-merges", /merge commits/, false],
    ["--autostash", /autostash/, false],
    ["--apply", /--apply/, false],
  ])("that git began with %s is left to git", async (flag, reason, canAbort) => {
    const place = branches(STOPPING).write(flag === "--autostash" ? { still: "edited\n" } : {});
    gitDoes(place, "rebase", flag, "topic");
    resolveWith(place, { a: "resolved\n" });
    await expectRefusal(place, continueRebase, saying("UNSUPPORTED", reason));
    if (!canAbort) return expectRefusal(place, abortRebase, saying("UNSUPPORTED", reason));
    await abortRebase(await openAsZoe(place));
    expect(place.text("status", "-sb")).toBe("## main");
  });

  it("follows a list that the user has edited, but does not amend", async () => {
    const place = branches(STOPPING);
    const editing = (script, ...args) =>
      tryGit(place, "rebase", ...args, { env: { GIT_SEQUENCE_EDITOR: `sed -i ${script}` } });
    editing("1s/pick/edit/", "-i", "topic");
    await expectRefusal(place, continueRebase, saying("UNSUPPORTED", /amend/));
    gitDoes(place, "rebase", "--continue");
    editing("2s/pick/drop/", "--edit-todo");
    await continueRebase(await openAsZoe(place), { skip: true });
    expect(place.text("log", "--format=%s", "topic..main")).toBe("main5\nmain3\nmain1");
  });

  it.each(["onto", "orig-head", "head-name", "git-rebase-todo"])("names a damaged %s", async (name) => {
    const { mine } = await stopped();
    mine.write({ [`.git/rebase-merge/${name}`]: "pick nonsense\n" });
    await expectFailure(continueRebase(await openAsZoe(mine), { skip: true }), expect.any(String), new RegExp(name));
  });

  it.each([continueRebase, abortRebase])("is needed to go on or to give up (%#)", (call) =>
    expectRefusal(branches(APART), call, saying("INVALID_ARGUMENT", /no rebase/)),
  );
});

describe("a rebase on commits alone", () => {
  const byGit = () => {
    const place = branches(SEVERAL);
    place.git("rebase", "topic");
    return place.text("rev-parse", "HEAD");
  };

  it("moves the branch of a bare repository", async () => {
    const place = branches(SEVERAL, "--bare");
    expect((await onTopic(await openAsZoe(place))).commit).toBe(byGit());
    expect(place.text("rev-parse", "main")).toBe(byGit());
    expectSound(place);
  });

  it("changes nothing there if it meets a conflict", async () => {
    const place = branches(STOPPING, "--bare");
    const outsideObjects = () => Object.entries(filesIn(place.path)).filter(([path]) => !path.startsWith("objects"));
    const before = outsideObjects();
    const result = await onTopic(await openAsZoe(place));
    expect(result).toMatchObject({ status: "conflicts", stoppedAt: place.text("rev-parse", "main2") });
    expect(outsideObjects()).toEqual(before);
  });

  it("moves another branch, or for any other revision nothing, and leaves the files alone", async () => {
    const place = branches(SEVERAL).write({ a: "unsaved\n" });
    const [repo, before, commit] = [await openAsZoe(place), stateOf(place), byGit()];
    expect(await rebase(repo, { upstream: "topic", branch: "main~0" })).toMatchObject({ commit });
    expect(stateOf(place)).toEqual(before);
    await rebase(repo, { upstream: "topic", branch: "main4" });
    expect(stateOf(place)).toMatchObject({
      files: before.files,
      index: before.index,
      branches: { main4: `${commit}\n` },
    });
  });

  it("does not move a branch from under a working tree", async () => {
    const place = branches(SEVERAL);
    place.git("worktree", "add", "-q", "../linked", "main4");
    await expectRefusal(place, (repo) => rebase(repo, { upstream: "topic", branch: "main4" }), { code: "LOCKED" });
    await expectFailure(onTopic(await openAsZoe(place.at(".git"))), "NO_WORK_TREE");
  });
});
