import { chmodSync, rmSync, symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { decodeText } from "../../../lib/text.js";
import { expectSameOutput } from "../../support/compare.js";
import { COMMAND, noise, scratch } from "../../support/place.js";
import { sample, withSubmodules } from "../../support/samples.js";
import { lacks } from "../../support/tools.js";

const rows = (name, count = 30) => Array.from({ length: count }, (_, n) => `  ${name} ${n}\n`).join("");
const code = (edit) =>
  `int first(void)\n${rows("a")}${"long_größe".repeat(7)}éééé\r\n${rows("b", 9)}${edit}${rows("c")}`;

/** The tag `old`, HEAD, the index and the disk all differ. */
const changed = sample((...flags) => {
  const place = scratch().init("repo", ...flags);
  place.commit({
    ".gitattributes": "*.dat -diff\n*.bin binary\n*.txt diff\n*.x diff=x\n*.crlf text eol=crlf\n*.id ident\n",
    "code.c": code("old\n"),
    "a b": "one\n",
    'tab\t"é\udce9': "one",
    dos: "a\r\nb\r\n",
    gone: "",
    becomes: "a file\n",
    run: "#!\n",
    picture: noise(3000),
    "said.dat": "1\n",
    "said.bin": "1\n",
    "said.x": "1\n",
    "zero.txt": "\x001\n",
    "src/one/a very long name that has to be cut/to fit the line of a graph.c": rows("moved"),
    "src/flat": rows("flat"),
    größe: rows("quoted"),
    "lines.crlf": "1\r\n2\r\n",
    "version.id": "$Id$\n",
    thing: "a file that becomes a folder\n",
  });
  place.git("tag", "old");
  place.git("config", "diff.x.binary", "true");
  for (const path of ["gone", "becomes", "src", "größe", "thing"]) rmSync(place.file(path), { recursive: true });
  symlinkSync("target", place.file("becomes"));
  chmodSync(place.file("run"), 0o755);
  place.commit({
    "code.c": code("new\n").replace("a 20", "A").replace("a 27", "B"),
    "a b": "x \n \t y\r\n\n  \nz\n\n\n",
    'tab\t"é\udce9': "two\udce9",
    dos: "a\r\nc\r\n",
    picture: Buffer.concat([noise(3000), noise(9)]),
    "said.dat": "2\n",
    "said.bin": "2\n",
    "said.x": "2\n",
    "zero.txt": "\x002\n",
    "src/two/a very long name that has to be cut/to fit the line of a graph.c": `${rows("moved")}more\n`,
    "src/deeper/flat": rows("flat"),
    日本語: rows("quoted"),
    "thing/inside": rows("many", 200),
  });
  place.git("mv", "code.c", "src/code.c");
  place.write({ staged: "staged\n", dos: "staged\r\n" }).git("add", ".");
  place.write({ staged: "and changed\n", announced: "soon\n", untracked: "no\n", "lines.crlf": "1\r\n3\r\n" });
  place.write({ "version.id": "$Id: expanded $\n", "src/deeper/renamed": rows("flat") });
  place.git("add", "-N", "announced", "src/deeper/renamed");
  for (const path of ["a b", "src/deeper/flat"]) rmSync(place.file(path));
  chmodSync(place.file("run"), 0o644);
  return place;
});

const words = (line) => line.split(" ").filter((word) => word);

describe("the command diff prints what git does", () => {
  const place = changed();

  it.each([
    ...["", "--cached", "old", "old HEAD"].flatMap((sides) =>
      ["", "--name-status", "--numstat --stat"].map((format) => `${format} ${sides}`),
    ),
    ...[
      "--name-only",
      "--name-only -z",
      "--name-status -z",
      "--numstat -z",
      "--shortstat",
      "--stat=50",
      "--stat=20",
      "--stat=200",
      "--stat --color -U1",
      "--color",
      "-U0",
      "-p --shortstat",
      "--no-renames --stat",
      "-M99% --name-status",
      "-M5 --no-renames --name-only",
    ].map((flags) => `${flags} old..`),
    "--staged old -- src :!*.c",
    "HEAD...old",
    "old...HEAD dos *.dat",
    "old:src HEAD:src --name-status",
    "old --name-only -- :(attr:-diff)",
  ])("for diff %s", (line) => expectSameOutput(place, "diff", ...words(line)));

  it.each([
    "core.quotePath=false",
    "diff.renames=false",
    "diff.context=1",
    "diff.interHunkContext=20",
    "core.abbrev=12",
    "core.bigFileThreshold=500",
    "color.ui=always",
  ])("with %s", (setting) => {
    for (const flags of [[], ["--stat"]]) expectSameOutput(place, "-c", setting, "diff", ...flags, "old", "HEAD");
  });

  it("in a subfolder, a bare repository and one with SHA-256", () => {
    expectSameOutput(place.at("src"), "diff", "old", "--stat", ".", "../dos");
    place.git("clone", "-q", "--bare", ".", "../bare");
    expectSameOutput(place.at("../bare"), "diff", "old", "HEAD");
    expectSameOutput(changed("--object-format=sha256"), "diff", "old");
  });

  it("before the first commit", () => {
    const fresh = scratch().init().write({ a: "1\n" });
    fresh.git("add", "a");
    expectSameOutput(fresh, "diff", "--cached");
    expect(fresh.run("diff", "HEAD").status).toBe(128);
  });

  it("for entries that are not to be looked at", () => {
    const other = changed();
    other.git("update-index", "--assume-unchanged", "staged");
    other.git("update-index", "--skip-worktree", "a b");
    rmSync(other.file("announced"));
    for (const sides of ["", "HEAD"]) expectSameOutput(other, "diff", ...words(sides));
  });

  it("during a conflict, comparing with our side", () => {
    const merging = scratch().init().commit({ both: "1\n", ours: "1\n", theirs: "1\n" });
    merging.git("checkout", "-qb", "topic");
    merging.git("rm", "-q", "ours");
    merging.commit({ both: "2\n", theirs: "2\n", added: "2\n" }).git("checkout", "-q", "main");
    merging.git("rm", "-q", "theirs");
    merging.commit({ both: "3\n", ours: "3\n", added: "3\n" }).git("merge", "topic", { check: false });
    for (const line of ["--name-status", "--numstat --shortstat", "--cached", "--cached --shortstat", "HEAD"])
      expectSameOutput(merging, "diff", ...words(line));
    expect(`${merging.bale("diff")}`).toBe(`${merging.git("diff", "--ours")}`);
  });

  it("for submodules that have moved, are dirty or are ignored", () => {
    const top = withSubmodules();
    const lib = top.at("vendor/lib").write({ untracked: "" });
    for (const ignore of ["untracked", "none"]) expectSameOutput(top, "-c", `diff.ignoreSubmodules=${ignore}`, "diff");
    lib.write({ "lib.txt": "dirty\n" });
    expectSameOutput(top, "diff", "--stat", "-U3");
    lib.commit().write({ "inner/inner.txt": "dirty\n" });
    for (const ignore of ["none", "dirty", "all"])
      expectSameOutput(top, "-c", `submodule.other-name.ignore=${ignore}`, "diff", "--numstat", "-U3", "HEAD~");
    expectSameOutput(top, "diff", "HEAD", "HEAD~");
  });

  it("for a pathspec that selects a submodule, and not the file in its place", () => {
    const top = scratch().init().commit({ lib: "a file\n" });
    top.git("update-index", "--cacheinfo", `160000,${"1".repeat(40)},lib`);
    top.git("commit", "-qm", "Submodule");
    for (const sides of ["HEAD~ HEAD", "HEAD HEAD~"]) expectSameOutput(top, "diff", ...words(sides), "--", "lib/");
  });

  it.each(["--short", "-z", "--porcelain src", "-s --no-renames"])("and so does status --renames %s", (line) =>
    expectSameOutput(place, "status", "--renames", ...words(line)),
  );

  it("and so does the long form of status", () =>
    expectSameOutput(place, "-c", "advice.statusHints=false", "status", "--renames"));

  it("and says by its exit code whether anything differs", () => {
    expect(place.run("diff", "--quiet")).toMatchObject({ status: 1, stdout: Buffer.alloc(0) });
    expect(place.run("diff", "--exit-code", "--name-only", "staged")).toMatchObject({
      status: 1,
      stdout: Buffer.from("staged\n"),
    });
    expect(place.run("diff", "--exit-code", "version.id").status).toBe(0);
  });

  it.each([
    ["--word-diff", 129, "unknown option"],
    ["-Ux", 129, "takes a number"],
    ["--color=blue", 129, "always, never or auto"],
    ["old HEAD old", 129, "at most two"],
    ["typo", 128, "'typo' is no revision and no file"],
    ["old..typo", 128, "no revision"],
    ["dos old", 128, "'old' is no file"],
    ["--cached old HEAD", 128, "one revision"],
    ["old:dos HEAD:dos", 128, "blob"],
  ])("but refuses %s", (line, status, message) => {
    expect(place.run("diff", ...words(line))).toMatchObject({ status, stderr: expect.stringContaining(message) });
  });
});

it.skipIf(lacks("script") || process.platform !== "linux")(
  "colours a patch on a terminal, where its text stays text",
  () => {
    const place = scratch().init().commit({ a: "" }).write({ a: "\x1b]0;title\x07\n" });
    const line = `"${process.execPath}" "${COMMAND}" diff`;
    const shown = decodeText(place.exec("script", "-qec", line, "/dev/null", { env: { TERM: "xterm" } }).stdout);
    expect(shown).toContain("\x1b[32m\\x1b]0;title\\x07\x1b[m");
    expect(`${place.bale("diff")}`).toContain("+\x1b]0;title\x07\n");
  },
);
