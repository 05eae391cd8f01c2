import { chmodSync, existsSync, mkdirSync, rmSync, symlinkSync, utimesSync } from "node:fs";
import { dirname } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import * as portable from "../../../api/index.js";
import { commit, editIndex, initRepository, stage } from "../../../api/node.js";
import { parseIndex } from "../../../index/index-file.js";
import { expectFailure, noise, scratch } from "../../support/place.js";
import { slow } from "../../support/tools.js";
import { bytes, expectSound, FORMATS, filesIn, openAsZoe, tryGit, ZOE } from "../../support/writing.js";

const staged = (place) => place.text("ls-files", "--stage", "-v", "--resolve-undo");

describe.each(FORMATS)("with %s", (objectFormat) => {
  it("a repository made, committed to and tagged in memory is one that git takes as its own", async () => {
    const fs = new portable.MemoryFileSystem();
    const repo = await portable.initRepository("/app", { fs, objectFormat });
    const files = { "a.txt": "a\n", "src/b.ts": "b\n", empty: "", ".gitignore": "*.log\n", "x.log": "x" };
    for (const [path, text] of Object.entries(files)) fs.writeFile(`/app/${path}`, bytes(text));
    await portable.stage(repo, ["."]);
    const id = await portable.commit(repo, { message: "First", author: ZOE });
    fs.writeFile("/app/a.txt", bytes("A\n"));
    await portable.stage(repo, ["."]);
    await portable.commit(repo, { message: "Second", author: { name: "Ada", email: "ada@example.com" } });
    await portable.createTag(repo, "v1", { message: "One", tagger: ZOE });

    const place = scratch().write(Object.fromEntries(fs.files())).at("app");
    expectSound(place);
    expect(place.text("status", "--porcelain")).toBe("");
    const tar = await (await portable.archive(repo, { rev: "v1", format: "tar" })).bytes();
    expect(place.git("archive", "v1").equals(tar)).toBe(true);
    const theirs = scratch().init("repo", `--object-format=${objectFormat}`).write(files);
    theirs.git("add", ".");
    theirs.git("commit", "-m", "First");
    expect(id).toBe(theirs.text("rev-parse", "HEAD"));
  });

  it("random edits, stagings and commits leave what git leaves", async () => {
    const path = fc.constantFrom("a", "a/b", "a/c/d", "a.txt", "e/f.log", "e/g.txt", "é");
    const content = fc.constantFrom("", "one\n", "two\r\n", "mixed\r\n\n", "\0\r\n");
    const edit = fc.tuple(fc.constantFrom("write", "write", "write", "remove", "link", "execute"), path, content);
    const round = fc.tuple(
      fc.array(edit, { minLength: 2, maxLength: 4 }),
      fc.constantFrom(".", ".", "a", "e", "*.txt"),
      fc.boolean(),
    );
    const apply = (place, [verb, name, text]) => {
      try {
        mkdirSync(dirname(place.file(name)), { recursive: true });
      } catch {
        rmSync(place.file("a"));
      }
      rmSync(place.file(name), { recursive: true, force: true });
      if (verb === "remove") return;
      place.write({ [name]: text });
      if (verb === "execute") chmodSync(place.file(name), 0o755);
      if (verb !== "link") return;
      rmSync(place.file(name));
      symlinkSync("nowhere", place.file(name));
    };
    const start = scratch().init("repo", `--object-format=${objectFormat}`);
    start.write({ ".gitignore": "*.log\n", ".gitattributes": "*.txt text\na/** text=auto\n" });
    await fc.assert(
      fc.asyncProperty(fc.array(round, { minLength: 5, maxLength: 5 }), async (rounds) => {
        const [ours, theirs] = [start.copy(), start.copy()];
        const repo = await openAsZoe(ours);
        const agree = async (change, ...args) => {
          const failure = await change.then(
            () => undefined,
            (error) => error,
          );
          const { status, stderr } = tryGit(theirs, ...args);
          expect(failure?.name, `${failure} / ${stderr}`).toBe(status === 0 ? undefined : "GitError");
        };
        for (const [edits, pathspec, commits] of rounds) {
          for (const each of edits) for (const place of [ours, theirs]) apply(place, each);
          await agree(stage(repo, [pathspec]), "add", pathspec);
          expect(staged(ours)).toBe(staged(theirs));
          if (commits)
            await agree(commit(repo, { message: "\nSubject \n\n\nBody" }), "commit", "-m", "\nSubject \n\n\nBody");
        }
        // Git builds this tree from the TREE extension wherever that claims to be valid.
        for (const command of [["write-tree"], ["status", "--porcelain"]])
          expect(ours.text(...command)).toBe(theirs.text(...command));
        const logs = (place) =>
          Object.entries(filesIn(place.file(".git")))
            .filter(([name]) => /^(?:logs|refs)/.test(name))
            .sort();
        expect(logs(ours)).toEqual(logs(theirs));
        expectSound(ours);
      }),
      slow(8),
    );
  });
});

describe("stage", () => {
  it("refuses an ignored or missing path and stages nothing, unless it is forced", async () => {
    const place = scratch().init().write({ ".gitignore": "out/\n*.log\n", "out/a": "", "logs/a.log": "", b: "" });
    const repo = await place.open();
    await expectFailure(stage(repo, ["b", "out/a"]), "INVALID_ARGUMENT", /'out\/a' is ignored/);
    await expectFailure(stage(repo, ["b", "c"]), "PATH_NOT_FOUND", /'c'/);
    await expectFailure(stage(repo, ["../x"]), "INVALID_ARGUMENT", /outside/);
    await expectFailure(stage(repo, [".git/config"]), "PATH_NOT_FOUND");
    await stage(repo, ["logs"]);
    expect(staged(place)).toBe("");
    await stage(repo, ["a"], { force: true, subfolder: "out" });
    place.write({ "out/a": "changed" });
    await stage(repo, ["out"]);
    expect(place.text("show", ":out/a")).toBe("changed");
  });

  it("refuses a changed path that needs a filter driver, and never runs it", async () => {
    const place = scratch().init().commit({ ".gitattributes": "*.x filter=f\n", "a.x": "a", b: "b" });
    place.git("config", "filter.f.clean", "touch ran; cat");
    const repo = await place.open();
    await stage(repo, ["."]);
    const before = staged(place);
    place.write({ "a.x": "changed", b: "changed" });
    await expectFailure(stage(repo, ["."]), "UNSUPPORTED", /'a\.x' needs the filter 'f'/);
    expect([staged(place), existsSync(place.file("ran"))]).toEqual([before, false]);
  });

  it("stages a file as it is where its filter has no driver, and says so", async () => {
    const place = scratch().init().write({ ".gitattributes": "*.bin filter=other\n", "a.bin": "raw" });
    const warnings = [];
    await stage(await place.open({ onWarning: ({ code }) => warnings.push(code) }), ["."]);
    expect([place.text("show", ":a.bin"), warnings]).toEqual(["raw", ["FILTER_NOT_RUN"]]);
  });

  it("stores many new files and trees as packs, and a few as loose objects", async () => {
    const place = scratch()
      .init()
      .write(Object.fromEntries(Array.from({ length: 120 }, (_, n) => [`${n}/file`, `${n}`])));
    const repo = await openAsZoe(place);
    await stage(repo, ["."]);
    await commit(repo, { message: "Many" });
    expect(place.text("count-objects", "-v")).toMatch(/^count: 1\n.*in-pack: 241\npacks: 2\n.*garbage: 0/s);
    expect(place.text("status", "-s")).toBe("");
    expectSound(place);
  });

  it("converts encodings and line ends as git does, and refuses what it cannot convert", async () => {
    const place = scratch()
      .init()
      .write({
        ".gitattributes": "*.u working-tree-encoding=UTF-16\n*.i ident\n",
        "a.u": Buffer.from("\ufeffwide\r\n", "utf16le"),
        "b.i": "$Id: 123 $\r\n",
        bom: "\ufeffa\r\n",
        large: Buffer.alloc(9 * 2 ** 20, noise(999)),
      });
    place.git("config", "core.autocrlf", "true");
    const theirs = place.copy();
    await stage(await place.open(), ["."]);
    theirs.git("add", ".");
    expect(staged(place)).toBe(staged(theirs));
    place.write({ "c.u": "odd", mixed: "a\r\nb\n" });
    await expectFailure(stage(await place.open(), ["c.u"]), "UNSUPPORTED", /'c\.u'.*UTF-16/);
    await expectFailure(
      stage(await place.open({ config: { "core.safecrlf": "true" } }), ["mixed"]),
      "INVALID_ARGUMENT",
      /safecrlf/,
    );
  });

  it("stages a nested repository as its commit, and leaves a submodule that is not checked out", async () => {
    const place = scratch().init();
    const nested = place.init("sub");
    const repo = await place.open();
    await expectFailure(stage(repo, ["."]), "NO_COMMITS", /'sub'/);
    const id = nested.commit({ a: "a" }).text("rev-parse", "HEAD");
    await stage(repo, ["."]);
    rmSync(nested.file(".git"), { recursive: true });
    await stage(repo, ["."]);
    expect(place.text("ls-files", "--stage")).toBe(`160000 ${id} 0\tsub`);
  });

  it("works in a linked worktree and under confineTo", async () => {
    const root = scratch();
    const main = root.at("main").write({ a: "a" });
    const repo = await initRepository(main.path, { confineTo: root.path });
    await stage(repo, ["."]);
    const first = await commit(repo, { message: "First", author: ZOE });
    main.git("worktree", "add", "-q", "../linked");
    const linked = root.at("linked").write({ large: Buffer.alloc(9 * 2 ** 20) });
    const other = await linked.open({ confineTo: root.path });
    await stage(other, ["."]);
    const second = await commit(other, { message: "Second", author: ZOE });
    expect(main.text("rev-parse", "HEAD", "linked")).toBe(`${first}\n${second}`);
    expect([main.text("status", "-s"), linked.text("status", "-s")]).toEqual(["", ""]);
    expectSound(main);
  });
});

describe("editIndex", () => {
  const sample = () => scratch().init().commit({ "in/a": "a", "out/deep/b": "b", "out/c": "c", top: "t" });
  const extension = (place, name) =>
    parseIndex(place.read(".git/index")).extensions.find(({ signature }) => signature === name)?.data;

  it.each([
    ["split", "update-index --split-index"],
    ["sparse", "sparse-checkout set --sparse-index in"],
    ["version 4", "update-index --index-version 4"],
    ["flagged", "update-index --assume-unchanged top", "add -N later"],
    ["extension-laden", "-c index.threads=2 update-index --untracked-cache --force-write-index"],
  ])("leaves a %s index meaning the same", async (_, ...commands) => {
    const place = sample().write({ later: "l" });
    for (const command of commands) place.git(...command.split(" "));
    const theirs = place.copy();
    const repo = await openAsZoe(place);
    for (const each of [place, theirs]) each.write({ "in/new": "n", "in/a": "changed" });
    await stage(repo, ["in"]);
    await commit(repo, { message: "Next" });
    theirs.git("add", "in");
    theirs.git("commit", "-m", "Next");
    for (const command of ["ls-files --stage -v", "status --porcelain", "rev-parse HEAD", "write-tree"]) {
      expect(place.text(...command.split(" "))).toBe(theirs.text(...command.split(" ")));
    }
    expectSound(place);
  });

  it("writes the version asked for, and 3 only where an entry needs it", async () => {
    const place = sample();
    const repo = await place.open();
    const written = async (version) => {
      const before = staged(place);
      await editIndex(repo, (index) => Object.assign(index, { version }));
      expect(staged(place)).toBe(before);
      return place.read(".git/index").readUInt32BE(4);
    };
    expect([await written(4), await written(3)]).toEqual([4, 2]);
    place.git("update-index", "--skip-worktree", "top");
    expect(await written(2)).toBe(3);
    await expectFailure(written(5), "INVALID_ARGUMENT");
  });

  it("adds from bytes, removes, reads and writes trees, with git's TREE extension", async () => {
    const place = sample();
    const theirs = place.copy();
    const repo = await place.open();
    const tree = await editIndex(repo, async (index) => {
      await index.add("top/now/folder", bytes("x"), { mode: 0o100755 });
      await index.add("in", bytes("x"));
      expect(index.remove("out/deep/")).toBe(1);
      return index.writeTree();
    });
    expect(place.text("ls-tree", "-r", "--name-only", tree).split("\n")).toEqual(["in", "out/c", "top/now/folder"]);
    expectSound(place);
    await editIndex(repo, (index) => index.readTree("HEAD"));
    expect([staged(place), place.text("status", "-s")]).toEqual([staged(theirs), ""]);
    expect(extension(place, "TREE")).toEqual(extension(theirs, "TREE"));
    for (const path of ["", "/a", "a//b", "../a", "a/.git/b", "a/"]) {
      await expectFailure(
        editIndex(repo, (index) => index.add(path, bytes(""))),
        "UNSAFE_PATH",
      );
    }
    place.write({ ".git/index.lock": "" });
    await expectFailure(stage(repo, ["."]), "LOCKED", /index\.lock/);
  });

  it("resolves conflicts, and the commit that follows ends the merge", async () => {
    const place = scratch().init().commit({ a: "0", b: "0", c: "0" });
    place.git("checkout", "-qb", "side");
    rmSync(place.file("c"));
    place.commit({ a: "1", b: "1" }).git("checkout", "-q", "main");
    tryGit(place.commit({ a: "2", b: "2", c: "2" }), "merge", "side");
    const theirs = place.copy();
    const repo = await openAsZoe(place);
    await expectFailure(commit(repo, { message: "Merge" }), "UNMERGED_PATHS", /a, b, c/);
    await editIndex(repo, (index) => ["a", "c"].map((path) => index.resolveConflict(path, "theirs")));
    await stage(repo, ["b"]);
    theirs.git("checkout", "--theirs", "a");
    theirs.git("rm", "-q", "c");
    theirs.git("add", "a", "b");
    expect(extension(place, "REUC")).toEqual(extension(theirs, "REUC"));
    await commit(repo, { message: "Merge" });
    theirs.git("commit", "-m", "Merge");
    expect(place.read(".git/logs/HEAD").toString()).toBe(theirs.read(".git/logs/HEAD").toString());
    expect(existsSync(place.file(".git/MERGE_HEAD"))).toBe(false);
  });

  it("does not let a rewrite hide an edit that kept the file's size and time", async () => {
    const place = scratch().init().write({ racy: "old", calm: "same" });
    place.git("config", "core.trustCtime", "false");
    const backdate = () =>
      ["racy", "calm", ".git/index"].map(
        (name) => existsSync(place.file(name)) && utimesSync(place.file(name), 1e9, 1e9),
      );
    backdate();
    place.git("add", ".");
    place.write({ racy: "new" });
    backdate();
    const repo = await place.open();
    await editIndex(repo, (index) => index.add("other", bytes("")));
    expect(place.text("diff-files", "--name-only", "racy", "calm")).toBe("racy");
  });
});

it("commit refuses an empty change or message, and commits on a detached HEAD", async () => {
  const place = scratch().init();
  const repo = await openAsZoe(place);
  await stage(repo, ["."]);
  await expectFailure(commit(repo, { message: "Nothing" }), "INVALID_ARGUMENT", /nothing to commit/);
  await expectFailure(commit(repo, { message: " \n", allowEmpty: true }), "INVALID_ARGUMENT", /needs a message/);
  const first = await commit(repo, { message: "First", allowEmpty: true });
  place.git("checkout", "-q", "--detach");
  const second = await commit(repo, { message: "Second", allowEmpty: true });
  expect(place.text("rev-parse", "main", "HEAD")).toBe(`${first}\n${second}`);
  expectSound(place);
});

it("commit ends a cherry-pick as git does, keeping its author", async () => {
  const ours = scratch().init("repo").commit({ a: "1" });
  ours.git("checkout", "-qb", "side");
  ours.write({ a: "2" }).git("commit", "-am", "Theirs", "--author=Ada <ada@example.com>", "--date=1600000000 -0300");
  ours.git("checkout", "-q", "main");
  ours.commit({ a: "3" });
  expect(tryGit(ours, "cherry-pick", "side").status).toBe(1);
  ours.write({ a: "4" }).git("add", "a");
  const theirs = ours.copy();
  theirs.git("commit", "-m", "Picked");
  await commit(await openAsZoe(ours), { message: "Picked" });
  expect(ours.text("reflog", "-1", "--no-abbrev")).toBe(theirs.text("reflog", "-1", "--no-abbrev"));
});

it("stage refuses a path that is not text", async () => {
  await expectFailure(stage(await scratch().init("repo").open(), [undefined]), "INVALID_ARGUMENT", /list/);
});

it("stage selects by attribute", async () => {
  const place = scratch().init().commit({ ".gitattributes": "*.c code\n", "a.c": "1", b: "1" });
  await stage(await place.write({ "a.c": "2", b: "2", "new.c": "2", other: "2" }).open(), [":(attr:code)"]);
  expect(place.text("diff", "--cached", "--name-only")).toBe("a.c\nnew.c");
});
