import { appendFileSync, rmSync, utimesSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { checkout, diskFileSystem } from "../../../api/node.js";
import { withExtensions } from "../../../index/extensions.js";
import { applyPlan } from "../../../worktree/checkout/apply.js";
import { planSwitch } from "../../../worktree/checkout/plan.js";
import { targetOf } from "../../../worktree/checkout/target.js";
import { changeIndex } from "../../../worktree/staging/edit-index.js";
import { WorkTree } from "../../../worktree/work-tree.js";
import { onDisk } from "../../support/odd-disks.js";
import { expectFailure, scratch } from "../../support/place.js";
import { openAsZoe, tryGit } from "../../support/writing.js";
import { files, stateOf, withBranches } from "./shapes.js";

function sample(config = "") {
  const place = withBranches(scratch().init(), {
    main: files({ edited: "1\n", "deep/same": "s\n", gone: "g\n" }),
    other: [...files({ edited: "2\n", "deep/same": "s\n", added: "a\n" }), { path: "module", kind: "gitlink" }],
  });
  const other = place.read(".git/refs/heads/other");
  place.write({ ".git/refs/remotes/up/topic": other, ".git/refs/remotes/up/both": other });
  place.write({ ".git/refs/remotes/fork/both": other, ".git/refs/tags/v1": other });
  const remotes = ["up", "fork"].map((name) => `[remote "${name}"]\nfetch = +refs/heads/*:refs/remotes/${name}/*\n`);
  appendFileSync(place.file(".git/config"), remotes.join("") + config);
  place.git("reset", "-q", "--hard");
  return place;
}

async function expectAsGit(mine, ...calls) {
  const [theirs, repo] = [mine.copy(), await openAsZoe(mine)];
  for (const options of calls) {
    const { rev, newBranch, detach, force, paths } = options;
    const args = [force && "-f", detach && "--detach", newBranch && ["-b", newBranch], rev, paths && ["--", ...paths]];
    theirs.git("checkout", "-q", ...args.flat().filter(Boolean));
    await checkout(repo, options);
  }
  expect([stateOf(mine), `${mine.read(".git/config")}`]).toEqual([stateOf(theirs), `${theirs.read(".git/config")}`]);
  expect(mine.text("ls-files", "-v")).toBe(theirs.text("ls-files", "-v"));
}

describe("checkout", () => {
  it("keeps the current folder when it has become empty, as git does", async () => {
    const mine = withBranches(scratch().init(), { main: files({ "a/b/c/d": "", "e/f": "" }), other: files({ g: "" }) });
    mine.git("reset", "-q", "--hard");
    const theirs = mine.copy();
    theirs.at("a/b").git("checkout", "-q", "other");
    await checkout(await openAsZoe(mine), { rev: "other", subfolder: "a/b" });
    expect(onDisk(mine.path)).toEqual(onDisk(theirs.path));
  });

  it("moves HEAD and logs as git does", async () => {
    const revs = ["other", "-", "main", "HEAD", "v1", "main", "@{-1}", "refs/heads/main", "topic", "-"];
    const more = [{ newBranch: "a/b" }, { detach: true }, { rev: "main", detach: true }, { rev: "-", newBranch: "c" }];
    await expectAsGit(sample(), ...revs.map((rev) => ({ rev })), ...more);
  });

  it.each(["true", "false", "always", "inherit", "simple"])("tracks as autoSetupMerge=%s says", async (policy) => {
    const place = sample(
      `[branch]\nautoSetupMerge = ${policy}\nautoSetupRebase = remote\n[checkout]\ndefaultRemote = fork\n`,
    );
    await expectAsGit(place, { rev: "both" }, { newBranch: "a" }, { rev: "up/topic", newBranch: "b" });
  });

  it("restores paths from the index and from a commit", async () => {
    const place = sample().write({ edited: "mine", "deep/same": "mine", gone: "mine" });
    await expectAsGit(place, { paths: ["deep"] }, { rev: "other", paths: ["*ed"] });
  });

  it("hands on skip-worktree and assume-unchanged as git does", async () => {
    const place = sample();
    place.git("update-index", "--skip-worktree", "edited");
    place.git("update-index", "--assume-unchanged", "deep/same");
    // A copy has other stat data, which git does not refresh under that mark.
    rmSync(place.file("edited"));
    await expectAsGit(place.write({ "deep/same": "mine" }), { paths: ["deep"] }, { rev: "other" });
    expect(place.text("ls-files", "-v", "deep", "edited")).toBe("h deep/same\nS edited");
  });

  it("keeps an edit that skip-worktree hides, even with force", async () => {
    const place = sample();
    place.git("update-index", "--skip-worktree", "edited", "gone");
    const repo = await place.write({ edited: "secret", gone: "secret" }).open();
    const refusal = { code: "LOCAL_CHANGES", paths: ["edited", "gone"] };
    await expect(checkout(repo, { rev: "other", force: true })).rejects.toMatchObject(refusal);
    await expectFailure(checkout(repo, { paths: ["edited"] }), "PATH_NOT_FOUND", /skip-worktree/);
    expect(tryGit(place, "checkout", "-f", "other").stderr).toMatch(/not uptodate/);
    expect(`${place.read("edited")}`).toBe("secret");
  });

  it("restores from a branch rather than a tag of its name, and starts a branch at neither", async () => {
    const place = sample();
    place.git("tag", "other", "main");
    await expectFailure(checkout(await place.open(), { rev: "other", newBranch: "new" }), "AMBIGUOUS_REVISION");
    await expectAsGit(place, { rev: "other", paths: ["edited"] });
  });

  it("switches to an upstream that is a local branch", async () => {
    await expectAsGit(sample('[branch "main"]\nremote = .\nmerge = refs/heads/other\n'), { rev: "@{u}" });
  });

  it("starts a branch in a sparse checkout", async () => {
    const place = sample();
    place.git("sparse-checkout", "set", "elsewhere");
    await expectAsGit(place, { newBranch: "new" }, { rev: "main" });
  });

  it("does not read back what it wrote, unless that has changed since", async () => {
    const [place, read] = [sample(), []];
    utimesSync(place.file(".git/index"), 2e9, 2e9);
    const open = (path, ...rest) => read.push(path) && diskFileSystem.open(path, ...rest);
    const repo = await place.open({ fs: { ...diskFileSystem, open } });
    const edit = ({ done, total }) => done === total && utimesSync(place.write({ added: "b\n" }).file("added"), 1, 1);
    await checkout(repo, { rev: "other", onProgress: edit });
    const sizes = Object.fromEntries((await repo.readIndex()).entries.map(({ path, stat }) => [path, stat.size]));
    expect(sizes).toMatchObject({ added: 0, edited: 2 });
    expect(read.filter((path) => /\/(?:added|edited)$/.test(path))).toEqual([place.file("added")]);
  });

  it("names all that is in the way, and touches nothing", async () => {
    const place = sample().write({ gone: "staged" });
    place.git("add", "gone");
    const before = stateOf(place.write({ edited: "mine", "added/deep": "mine" }));
    await expect(checkout(await place.open(), { rev: "other", newBranch: "new" })).rejects.toMatchObject({
      code: "LOCAL_CHANGES",
      message: expect.stringContaining("added/deep, edited, gone"),
      paths: ["added/deep", "edited", "gone"],
    });
    expect([stateOf(place), place.text("branch", "--list", "new")]).toEqual([before, ""]);
  });

  it("refuses what it cannot do before any change", async () => {
    const place = sample();
    place.git("worktree", "add", "-q", "../linked", "other");
    place.git("init", "-q", "added");
    const [repo, before] = [await place.open(), stateOf(place)];
    for (const [options, code] of [
      [{ rev: "other" }, "LOCKED"],
      [{ rev: "both" }, "AMBIGUOUS_REVISION"],
      [{ rev: "nothing" }, "UNKNOWN_REVISION"],
      [{ rev: "v1", force: true }, "LOCAL_CHANGES"],
      [{ rev: "v1", newBranch: "main/x" }, "ALREADY_EXISTS"],
      [{ rev: "v1", newBranch: "other" }, "ALREADY_EXISTS"],
      [{ newBranch: "a..b" }, "INVALID_ARGUMENT"],
      [{ paths: ["edited"], detach: true }, "INVALID_ARGUMENT"],
      [{ rev: "v1", paths: ["edited", "nothing"] }, "PATH_NOT_FOUND"],
    ])
      await expectFailure(checkout(repo, options), code);
    const sparse = await place.open({ config: { "core.sparseCheckout": true } });
    await expectFailure(checkout(sparse, { rev: "v1" }), "UNSUPPORTED", /sparse/);
    await checkout(repo, { rev: "v1", paths: [], force: true });
    expect(stateOf(place)).toEqual(before);
  });

  it("changes nothing when a blob is missing", async () => {
    const place = sample();
    rmSync(place.file(`.git/objects/${place.text("rev-parse", "other:added").replace(/^../, "$&/")}`));
    const before = onDisk(place.path);
    await expectFailure(checkout(await place.open(), { rev: "other" }), "MISSING_OBJECT", /^added/);
    expect(onDisk(place.path)).toEqual(before);
  });

  it("leaves an unfinished merge only with force", async () => {
    const place = sample();
    tryGit(place, "merge", "--allow-unrelated-histories", "other");
    const repo = await place.open();
    for (const options of [{ rev: "other" }, { paths: ["."] }])
      await expect(checkout(repo, options)).rejects.toMatchObject({ code: "UNMERGED_PATHS", paths: ["edited"] });
    place.git("add", "edited");
    await expectFailure(checkout(repo, { rev: "other" }), "UNMERGED_PATHS", /merge is unfinished/);
    await expectAsGit(place, { force: true });
    expect(tryGit(place, "rev-parse", "--verify", "MERGE_HEAD").status).toBe(128);
  });

  it.each(["main", "unborn"])(
    "fills a working tree that has no index, from %s, with stat data and trees",
    async (head) => {
      const place = withBranches(scratch().init(), { main: files({ a: "1", "d/b": "2" }) });
      const repo = await place.write({ ".git/HEAD": `ref: refs/heads/${head}\n` }).open();
      expect(await checkout(repo, { rev: "main" })).toEqual({
        branch: "refs/heads/main",
        commit: await repo.resolve("main"),
      });
      expect([onDisk(place.path), place.text("diff-files")]).toEqual([{ a: "1", d: "folder", "d/b": "2" }, ""]);
      expect(withExtensions(await repo.readIndex(), repo.objectFormat).cacheTree).toMatchObject({
        id: await repo.resolve("main^{tree}"),
        entryCount: 2,
      });
    },
  );

  it("takes a target that holds a conflict", async () => {
    const place = sample();
    const repo = await place.open();
    const from = await targetOf(repo.inner, await repo.resolve("main^{tree}"));
    const [ours, marked] = [from.get("edited"), from.get("gone")];
    const conflict = [2, 3].map((stage) => ({ stage, mode: ours.mode, id: ours.id }));
    const to = new Map(from).set("edited", { ...ours, id: marked.id, conflict });
    await changeIndex(repo.inner, async ({ original, draft }) =>
      applyPlan(await planSwitch(new WorkTree(repo.inner, original), from, to, {}), draft, {}),
    );
    expect([place.text("status", "-s"), `${place.read("edited")}`]).toEqual(["AA edited", "g\n"]);
  });
});
