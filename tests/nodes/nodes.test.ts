// The packed package on other releases of Node than the one that built it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { expectSameTar, expectSameZip } from "../support/compare.js";
import { noise, Place, ROOT, scratch } from "../support/place.js";

const user = new Place(join(process.env.GITBALE_SCRATCH, "user"), scratch().home);
const COMMAND = user.file("node_modules/gitbale/dist/gitbale.cjs");
const SAMPLE = join(ROOT, "testrepos/sample.git");
const EXPECT_SAME = { zip: expectSameZip, tar: expectSameTar };

const binary = (name) => join(ROOT, `tests/nodes/node_modules/node-${name}/bin/node`);
const gits = (format, gitDir = SAMPLE) => user.git(`--git-dir=${gitDir}`, "archive", `--format=${format}`, "HEAD");

it("holds the oldest Node that the package claims to support", () => {
  const { engines } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  expect(user.exec(binary("oldest"), "--version").stdout.toString()).toBe(`${engines.node.replace(">=", "v")}.0\n`);
});

describe.each(["oldest", "sibling", "newest"])("on the %s Node", (name) => {
  /** V8 reports a flag that it does not know on standard error, and goes on. */
  function quietly(...args) {
    const { stdout, stderr } = user.exec(binary(name), ...args);
    expect(stderr).toBe("");
    return stdout;
  }

  it.each(["zip", "tar"])("the command writes git's %s", (format) => {
    EXPECT_SAME[format](quietly(COMMAND, `--git-dir=${SAMPLE}`, "archive", `--format=${format}`, "HEAD"), gits(format));
  });

  it.each(["zip", "tar"])("the library writes git's %s", (format) => {
    const program = `
      import { archive, openRepository, saveArchive } from "gitbale/node";
      const repo = await openRepository(process.argv[1]);
      await saveArchive(await archive(repo, { format: "${format}" }), "${name}.${format}");
      await repo.close();`;
    quietly("--input-type=module", "-e", program, SAMPLE);
    EXPECT_SAME[format](user.read(`${name}.${format}`), gits(format));
  });

  it("the command compresses enough to start threads and collect garbage", () => {
    const files = Array.from({ length: 60 }, (_, n) => [`${n}.txt`, noise(100_000, n).toString("hex")]);
    const gitDir = scratch().init().commit(Object.fromEntries(files)).file(".git");
    expectSameZip(
      quietly(COMMAND, `--git-dir=${gitDir}`, "archive", "--format=zip", "-6", "HEAD"),
      gits("zip", gitDir),
    );
  });
});
