import { rmSync, symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { checkout, diskFileSystem } from "../../../api/node.js";
import { cutDisk, foldingDisk, onDisk, plainDisk } from "../../support/odd-disks.js";
import { expectFailure, scratch } from "../../support/place.js";
import { IS_QUICK } from "../../support/tools.js";
import { openAsZoe } from "../../support/writing.js";
import { files, withBranches } from "./shapes.js";

const link = (path, text) => ({ path, text, kind: "symlink" });

function onMain(branches) {
  const place = withBranches(scratch().init(), branches);
  place.git("reset", "-q", "--hard");
  return place;
}

describe("a checkout that is cut short", () => {
  it.each([{ rev: "-" }, ...(IS_QUICK ? [] : [{ rev: "other", newBranch: "new" }])])(
    "is finished by a second run of %o",
    async (options) => {
      const start = onMain({
        main: files({ ".gitignore": "built\n", edited: "1\n", "to-folder": "f", "to-link/a": "a", same: "s" }),
        other: [
          ...files({
            ".gitattributes": "edited eol=crlf\n",
            edited: "2\n3\n",
            "to-folder/in": "in",
            built: "b",
            same: "s",
          }),
          link("to-link", "same"),
        ],
      });
      for (const branch of ["other", "main"]) start.git("checkout", "-q", branch);
      start.write({ same: "my edit", built: "ignored" });
      const outcome = async (place) => {
        const repo = await place.open();
        const index = (await repo.readIndex()).entries.map(({ path, id }) => path + id);
        return [onDisk(place.path), index, `${place.read(".git/HEAD")}`, await repo.resolve("HEAD")];
      };
      const theirs = start.copy();
      theirs.git("checkout", "-q", ...(options.newBranch ? ["-b", "new"] : []), options.rev);
      const expected = await outcome(theirs);
      let step = 0;
      for (; ; step++) {
        const [place, disk] = [start.copy(), cutDisk(step, { staysDown: true })];
        await checkout(await openAsZoe(place, { fs: disk.fs }), options).catch(() => {});
        if (!disk.wasCut) break;
        // As after a crash of git, the user has to remove the locks.
        for (const name of ["index", "HEAD", "refs/heads/new"])
          rmSync(place.file(`.git/${name}.lock`), { force: true });
        await checkout(await openAsZoe(place), options);
        expect(await outcome(place), `step ${step}`).toEqual(expected);
      }
      expect(step).toBeGreaterThan(30);
    },
    60_000,
  );

  it("says so, and so does a different checkout afterwards", async () => {
    const place = onMain({ main: files({ a: "1" }), other: files({ a: "2", ["n".repeat(300)]: "n" }) });
    const [repo, warnings] = [await place.open(), []];
    await expectFailure(checkout(repo, { rev: "other" }), "IO_ERROR", /half changed/);
    await checkout(repo, { rev: "main", onWarning: ({ message }) => warnings.push(message) });
    expect(warnings).toEqual([expect.stringContaining("a checkout of 'other' was cut short")]);
  });

  it("still keeps what the user wrote afterwards", async () => {
    const place = onMain({ main: files({ a: "1", b: "1" }), other: files({ a: "22", b: "22" }) });
    const [repo, controller] = [await place.open(), new AbortController()];
    const options = { rev: "other", signal: controller.signal, onProgress: () => controller.abort(new Error("stop")) };
    await expect(checkout(repo, options)).rejects.toThrow("stop");
    place.write({ a: "23" });
    await expect(checkout(repo, { rev: "other" })).rejects.toMatchObject({ code: "LOCAL_CHANGES", paths: ["a"] });
  });
});

describe.each([true, false])("on a disk that folds names, with core.ignoreCase=%s, checkout", (ignoreCase) => {
  const open = (place, more) => place.open({ fs: foldingDisk(), config: { "core.ignoreCase": ignoreCase }, ...more });

  it("renames by case and by Unicode form, and keeps an edit", async () => {
    const renamed = { README: "r", "DIR/x": "x", "e\u0301": "e", "FILE/in": "i" };
    const place = onMain({ main: files({ readme: "r", "dir/x": "x", é: "e", file: "f" }), other: files(renamed) });
    const repo = await open(place);
    await checkout(repo, { rev: "other" });
    expect(onDisk(place.path)).toEqual({ ...renamed, DIR: "folder", FILE: "folder" });
    place.write({ README: "mine" });
    await expect(checkout(repo, { rev: "main" })).rejects.toMatchObject({ code: "LOCAL_CHANGES", paths: ["README"] });
  });

  it("sees an untracked file under another spelling", async () => {
    const place = onMain({ main: [], other: files({ NEW: "n" }) }).write({ new: "mine" });
    await expectFailure(checkout(await open(place), { rev: "other" }), "LOCAL_CHANGES", /: new$/);
  });

  it("never writes through a symlink that has a folder's name", async () => {
    const other = [link("A", ".git"), ...files({ "a/hook": "x", "B/x": "x" }), link("b", ".git")];
    const [place, warnings] = [onMain({ main: [], other }), []];
    await checkout(await open(place, { onWarning: (warning) => warnings.push(warning) }), { rev: "other" });
    expect(onDisk(place.path)).toEqual({ a: "folder", "a/hook": "x", B: "folder", "B/x": "x" });
    expect(warnings).toMatchObject([{ code: "CASE_COLLISION", paths: ["A", "a", "b", "B"] }]);
  });
});

describe("checkout", () => {
  it("knows the git directory by any name that the disk has for it", async () => {
    const place = onMain({ main: [], other: files({ "alias/planted": "x" }) });
    const fs = foldingDisk((name) => (name === "alias" ? ".git" : name));
    await expectFailure(checkout(await place.open({ fs }), { rev: "other" }), "UNSAFE_PATH", /git directory/);
    expect(diskFileSystem.stat(place.file(".git/planted"))).toBeUndefined();
  });

  it.each([".GIT", "git~1", "..", "twice"])("refuses a tree with a folder %s before any change", async (name) => {
    const place = onMain({ main: files({ a: "1" }) });
    const blob = place.text("hash-object", "-w", "--stdin", { input: ".git" });
    const inner = place.text("mktree", { input: `100644 blob ${blob}\tplanted\n` });
    const tree = place.text("mktree", { input: `120000 blob ${blob}\ttwice\n040000 tree ${inner}\t${name}\n` });
    const rev = place.text("commit-tree", "-m", "Crafted", tree);
    await expectFailure(checkout(await place.open(), { rev, force: true }), "UNSAFE_PATH");
    expect(onDisk(place.path)).toEqual({ a: "1" });
  });

  it("neither removes nor writes behind a symlink that replaced a folder", async () => {
    const place = onMain({ main: files({ "d/gone": "g" }), other: files({ "d/new": "n" }) });
    rmSync(place.file("d"), { recursive: true });
    symlinkSync(place.at("../outside").write({ gone: "g" }).path, place.file("d"));
    const repo = await place.open();
    await expectFailure(checkout(repo, { rev: "other" }), "LOCAL_CHANGES", /: d$/);
    await checkout(repo, { rev: "other", force: true });
    expect([onDisk(place.path), onDisk(place.file("../outside"))]).toEqual([
      { d: "folder", "d/new": "n" },
      { gone: "g" },
    ]);
  });

  it("goes there and back on a disk without symlinks or modes", async () => {
    const other = [link("link", "run"), { path: "run", text: "r", kind: "executable" }];
    const [place, warnings] = [onMain({ main: [], other }), []];
    const repo = await place.open({ fs: plainDisk() });
    await checkout(repo, { rev: "other", onWarning: ({ code }) => warnings.push(code) });
    expect([onDisk(place.path), warnings]).toEqual([{ link: "run", run: "r" }, ["SYMLINKS_AS_FILES"]]);
    expect(place.text("-c", "core.symlinks=false", "-c", "core.fileMode=false", "status", "-s")).toBe("");
    await checkout(repo, { rev: "main" });
    expect(onDisk(place.path)).toEqual({});
  });
});
