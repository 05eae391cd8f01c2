import { createHash } from "node:crypto";
import { rmSync } from "node:fs";
import { basename } from "node:path";
import { expect, it } from "vitest";
import { withExtensions } from "../../index/extensions.js";
import { expectSameOutput } from "../support/compare.js";
import { flipAt, tamper } from "../support/craft.js";
import { expectFailure } from "../support/place.js";
import { modern, project } from "../support/samples.js";
import { tryGit } from "../support/writing.js";

function conflict(place) {
  place.git("checkout", "-qb", "side", "HEAD~1");
  place.git("rm", "-q", "lib.css");
  place.commit({ "README.md": "theirs\n", both: "theirs" }).git("checkout", "-q", "main");
  place.commit({ "README.md": "ours\n", both: "ours", "lib.css": "ours" });
  expect(tryGit(place, "merge", "side").status).toBe(1);
}

const resign = (change) => (bytes) => {
  const content = change(bytes.subarray(0, -20));
  return Buffer.concat([content, createHash("sha1").update(content).digest()]);
};

it.each([
  ["version 2", () => {}],
  ["version 3, with intent-to-add", (place) => place.write({ new: "n" }).git("add", "-N", "new")],
  ["version 4", (place) => place.git("update-index", "--index-version=4")],
  ["conflicts", conflict],
  [
    "a path of over 4,095 bytes",
    (place) => {
      const path = `${"dir/".repeat(1100)}f`;
      place.git(
        "update-index",
        "--add",
        "--cacheinfo",
        `100644,${place.text("rev-parse", ":empty")},${path}`,
        "--skip-worktree",
        path,
      );
    },
  ],
  [
    "assume-unchanged and skip-worktree",
    (place) => {
      place.git("update-index", "--assume-unchanged", "empty");
      place.git("update-index", "--skip-worktree", "lib.css");
      place.write({ empty: "changed", "lib.css": "changed" });
    },
  ],
  [
    "a split index",
    (place) => {
      place
        .commit(Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`many/${n}`, `${n}`])))
        .git("update-index", "--split-index");
      place.git("config", "splitIndex.maxPercentChange", "100");
      place.write({ "lib.css": "changed", "many/299": "changed", new: "n" }).git("add", "lib.css", "many", "new");
      place.git("rm", "-q", "empty", "many/1*");
    },
  ],
  ["a sparse index", (place) => place.git("sparse-checkout", "set", "--cone", "--sparse-index", "src")],
  [
    "optional extensions",
    (place) => place.git("-c", "index.threads=2", "update-index", "--force-untracked-cache", "--force-write-index"),
  ],
  ["no file", (place) => rmSync(place.file(".git/index"))],
])("reads an index with %s", (_, prepare) => {
  for (const place of [project(), project("--object-format=sha256")]) {
    prepare(place);
    expectSameOutput(place, "ls-files", "-s");
    expectSameOutput(place, "status", "--porcelain", "-uall", "--no-renames");
  }
});

it("reads the TREE and REUC extensions", async () => {
  const place = project();
  const repo = await place.open();
  const { cacheTree, entries } = withExtensions(await repo.readIndex(), repo.objectFormat);
  expect(cacheTree).toMatchObject({ id: place.text("rev-parse", "HEAD^{tree}"), entryCount: entries.length });
  expect(cacheTree.children.find(({ name }) => name === "src").id).toBe(place.text("rev-parse", "HEAD:src"));
  conflict(place);
  place.git("add", "-A");
  const stages = withExtensions(await repo.readIndex(), repo.objectFormat).resolvedConflicts.flatMap(
    ({ path, stages: sides }) =>
      sides.flatMap((side, n) => (side ? `${side.mode.toString(8)} ${side.id} ${n + 1}\t${path}` : [])),
  );
  expect(stages.join("\n")).toBe(place.text("ls-files", "--resolve-undo"));
});

it("accepts a checksum of zeros, but not a wrong one", async () => {
  expect((await (await modern("many-files").open()).readIndex()).entries.map(({ path }) => path)).toEqual([
    "README",
    "src/n.txt",
  ]);
  const place = project();
  tamper(place, ".git/index", flipAt(20));
  await expectFailure((await place.open()).readIndex(), "CORRUPT_INDEX", /index does not match its checksum/);
});

it("skips an unknown optional extension, and refuses a required one by name", async () => {
  const place = project();
  const repo = await place.open();
  const append = (text) =>
    tamper(
      place,
      ".git/index",
      resign((bytes) => Buffer.concat([bytes, Buffer.from(text)])),
    );
  append("ZZZZ\0\0\0\x01x");
  expect((await repo.readIndex()).entries.length).toBe(place.text("ls-files").split("\n").length);
  append("zzzz\0\0\0\0");
  await expectFailure(repo.readIndex(), "UNSUPPORTED", /'zzzz'/);
});

it("does not let a crafted index name a file outside the working tree", () => {
  const place = project().write({ "../a": "secret" });
  tamper(
    place,
    ".git/index",
    resign((bytes) => Buffer.from(bytes.toString("latin1").replace("README.md", "../././/a"), "latin1")),
  );
  expect(place.run("snapshot")).toMatchObject({ status: 128, stderr: expect.stringContaining("unsafe") });
});

it("finds the shared part of a split index beside the file that GIT_INDEX_FILE names", async () => {
  const place = project();
  place.git("update-index", "--split-index");
  const name = basename(place.text("rev-parse", "--shared-index-path"));
  place.exec("mv", ".git/index", `.git/${name}`, "..");
  const env = { ...place.env, GIT_INDEX_FILE: "../index" };
  const repo = await place.open({ env });
  expect((await repo.readIndex()).entries.map(({ path }) => `${path}\0`).join("")).toBe(
    place.text("ls-files", "-z", { env }),
  );
  place.git("read-tree", "--empty");
  place.exec("mv", ".git/index", `../${name}`);
  await expectFailure(repo.readIndex(), "CORRUPT_INDEX", /holds another index/);
});
