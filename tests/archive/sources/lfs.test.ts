import { createHash } from "node:crypto";
import { renameSync, rmSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { status } from "../../../api/node.js";
import { archiveOf } from "../../support/compare.js";
import { flipAt, put, tamper } from "../../support/craft.js";
import { expectFailure, noise, scratch } from "../../support/place.js";
import { sample } from "../../support/samples.js";
import { lacks } from "../../support/tools.js";
import { filesOf, unpack } from "../../support/unpack.js";

// It repeats, since noise is slow to compress, but never in step with a buffer.
const CONTENT = { "art/large.bin": Buffer.alloc(9_000_000, noise(5003)), "art/small.bin": noise(500, 1) };
const sha256 = (data) => createHash("sha256").update(data).digest("hex");
const stored = (path) => sha256(CONTENT[path]).replace(/(..)(..).*/, ".git/lfs/objects/$1/$2/$&");

const withLfs = sample(() => {
  const parent = scratch();
  parent.git("lfs", "install", "--skip-repo");
  return parent.init().commit({ ".gitattributes": "*.bin filter=lfs -text\n", ...CONTENT, "art/empty.bin": "" });
});

async function expectContent(place, options, prefix = "art/") {
  const entries = unpack((await archiveOf(place, { lfs: true, ...options })).bytes);
  for (const [path, data] of Object.entries(CONTENT)) {
    expect(sha256(entries.find((entry) => entry.path === path.replace("art/", prefix)).content)).toBe(sha256(data));
  }
}

describe.skipIf(lacks("git-lfs"))("on a store that git-lfs wrote", () => {
  it("turns pointers into their content, in every format and under HEAD:subfolder", async () => {
    const place = withLfs();
    for (const format of ["zip", "tar", "tgz"]) await expectContent(place, { format });
    await expectContent(place, { rev: "HEAD:art" }, "");
  });

  it("finds the store through lfs.storage, and a submodule's own", async () => {
    const place = withLfs();
    const parent = place.at("..");
    const outer = parent.init("outer");
    outer.git("submodule", "add", `file://${place.path}`, "sub");
    await expectContent(outer.commit(), { recurseSubmodules: true }, "sub/art/");
    renameSync(place.file(".git/lfs"), place.file("../elsewhere"));
    place.git("config", "lfs.storage", "../../elsewhere");
    await expectContent(place, {});
  });

  it("looks where git-lfs does: in the main worktree's store, an absolute one, and those of alternates", async () => {
    const place = withLfs();
    const parent = place.at("..");
    const expectFound = async (where) => {
      await expectContent(where, {});
      const input = where.git("cat-file", "blob", "HEAD:art/small.bin");
      expect(where.git("lfs", "smudge", { input })).toEqual(CONTENT["art/small.bin"]);
    };
    const clone = (name, ...flags) => {
      parent.git("clone", "-qn", ...flags, "repo", name);
      parent.at(name).git("remote", "remove", "origin");
      return parent.at(name);
    };
    place.git("worktree", "add", "-q", "--no-checkout", "../linked");
    await expectFound(parent.at("linked"));
    await expectFound(clone("absolute", "-c", `lfs.storage=${place.file(".git/lfs")}`));
    await expectFound(clone("shared", "--shared").write({ [stored("art/small.bin")]: "cut short" }));
    const borrower = clone("borrower");
    await expectFailure(archiveOf(borrower, { lfs: true }), "MISSING_OBJECT");
    borrower.env.GIT_ALTERNATE_OBJECT_DIRECTORIES = place.file(".git/objects");
    await expectFound(borrower);
  });

  it("sees a change, as git does, where the staged pointer is not in the form that git-lfs writes", async () => {
    const place = withLfs();
    const odd = `\n${place.git("show", "HEAD:art/small.bin")}`;
    place.git("update-index", "--cacheinfo", `100644,${put(place, "blob", odd)},art/small.bin`);
    expect(place.text("status", "--porcelain")).toBe("MM art/small.bin");
    expect(await status(await place.open())).toMatchObject([{ path: "art/small.bin", workTree: "M" }]);
  });

  it("warns that pointers were archived, and leaves a file that only looks like one", async () => {
    const place = withLfs();
    const pointer = place.git("show", "HEAD:art/small.bin").toString();
    const { bytes, warnings } = await archiveOf(place.commit({ "example.txt": pointer }));
    expect(filesOf(bytes)["art/small.bin"]).toBe(pointer);
    expect(warnings).toMatchObject([{ code: "LFS_POINTERS", paths: Object.keys(CONTENT) }]);
    expect(filesOf((await archiveOf(place, { lfs: true, paths: ["example.txt"] })).bytes)).toEqual({
      "example.txt": pointer,
    });
  });

  it.each(Object.keys(CONTENT))("names %s when its object is wrong or missing", async (path) => {
    const place = withLfs();
    tamper(place, stored(path), flipAt(-1));
    await expectFailure(archiveOf(place, { lfs: true }), "CORRUPT_OBJECT", new RegExp(`^${path}: .*SHA-256`));
    rmSync(place.file(stored(path)));
    await expectFailure(archiveOf(place, { lfs: true }), "MISSING_OBJECT", new RegExp(`^${path}: .*git lfs fetch`));
  });

  it("does not take a checked-out LFS file for a change", async () => {
    const place = withLfs().write(CONTENT);
    expect(await status(await place.open())).toEqual([]);
    expect(await status(await place.write({ "art/small.bin": noise(500, 2) }).open())).toMatchObject([
      { path: "art/small.bin", workTree: "M" },
    ]);
  });
});
