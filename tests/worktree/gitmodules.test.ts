import { expect, it } from "vitest";
import { inspect, snapshot, stage, status } from "../../api/node.js";
import { archiveOf, expectSameOutput } from "../support/compare.js";
import { expectFailure } from "../support/place.js";
import { withSubmodules } from "../support/samples.js";
import { filesOf } from "../support/unpack.js";

const sample = withSubmodules();
const plain = `${sample.read(".gitmodules")}\tignore = dirty\n`;
sample.commit({ ".gitmodules": plain }).write({ "vendor/lib/lib.txt": "changed\n" });

it("goes without .gitmodules while it has a conflict, as git does", async () => {
  const place = sample.copy();
  place.git("checkout", "-qb", "topic");
  place.commit({ ".gitmodules": `${plain}\tbranch = one\n` }).git("checkout", "-q", "main");
  place.commit({ ".gitmodules": `${plain}\tbranch = two\n` }).git("merge", "topic", { check: false });
  expectSameOutput(place, "status", "--porcelain");
  const repo = await place.open();
  expect(await inspect(repo)).toMatchObject({ uncommittedChanges: true });
  expect(filesOf((await archiveOf(place, {}, snapshot)).bytes)).toHaveProperty(["vendor/lib/lib.txt"]);
  place.write({ ".gitmodules": plain });
  expectSameOutput(place, "status", "--porcelain");
  await stage(repo, ["."]);
  expect(place.text("ls-files", "-u")).toBe("");
});

it("falls back on HEAD's .gitmodules, as git does", () => {
  const place = sample.copy();
  place.git("rm", "-q", ".gitmodules");
  expectSameOutput(place, "status", "--porcelain");
});

it("fails for a malformed .gitmodules as git does, but still makes a snapshot", async () => {
  const place = sample.copy().write({ ".gitmodules": "[submodule\n" });
  expect(() => place.git("status", "--porcelain")).toThrow(/bad config/);
  await expectFailure(status(await place.open()), "BAD_CONFIG", /\.gitmodules/);
  expect(filesOf((await archiveOf(place, {}, snapshot)).bytes)).toHaveProperty(["vendor/lib/lib.txt"]);
});
