import { renameSync, rmSync } from "node:fs";
import { expect, it } from "vitest";
import { checkout, commit, stage } from "../../../api/node.js";
import { checkout as checkoutWithin } from "../../../worktree/checkout/checkout.js";
import { noise, scratch } from "../../support/place.js";
import { lacks } from "../../support/tools.js";
import { filesIn, openAsZoe } from "../../support/writing.js";

const RULES = { ".gitattributes": "*.bin filter=lfs -text\n" };

it.skipIf(lacks("git-lfs"))("stages and stores LFS files as git-lfs does", async () => {
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${"a".repeat(64)}\nsize 5\n`;
  const contents = { "small.bin": "a\r\n", "empty.bin": "", "streamed.bin": noise(9 << 20), "pointer.bin": pointer };
  const mine = scratch().init();
  mine.git("lfs", "install", "--local", "--skip-repo");
  const theirs = mine.write({ ...RULES, ...contents, "padded.bin": pointer.padEnd(1024, "\n") }).copy();
  await stage(await mine.open(), ["."]);
  theirs.git("add", ".");
  expect(mine.text("ls-files", "-s")).toBe(theirs.text("ls-files", "-s"));
  const [stored, expected] = [mine, theirs].map((place) => filesIn(place.file(".git/lfs/objects")));
  expect(Object.keys(stored)).toEqual(Object.keys(expected));
  expect(Object.keys(stored).filter((name) => stored[name] !== expected[name])).toEqual([]);
});

it("checks out LFS content, or asks for it first, or else writes the pointer and warns", async () => {
  const place = scratch().init();
  const [repo, warnings] = [await openAsZoe(place.write({ ...RULES, "a.bin": "content" })), []];
  await stage(repo, ["."]);
  await commit(repo, { message: "Add" });
  rmSync(place.file("a.bin"));
  renameSync(place.file(".git/lfs"), place.file("../lfs"));
  await checkout(repo, { force: true, onWarning: (warning) => warnings.push(warning) });
  expect(`${place.read("a.bin")}`).toMatch(/^version .*size 7\n$/s);
  expect(warnings).toMatchObject([{ code: "LFS_POINTERS", paths: ["a.bin"] }]);

  rmSync(place.file("a.bin"));
  const asked = [];
  const fetchLfs = async (missing) => {
    asked.push(...missing);
    renameSync(place.file("../lfs"), place.file(".git/lfs"));
  };
  await checkoutWithin(repo.inner, { force: true, fetchLfs });
  expect([`${place.read("a.bin")}`, asked]).toMatchObject(["content", [{ size: 7 }]]);
});
