import { chmodSync, lstatSync, mkdirSync, rmSync, symlinkSync, utimesSync } from "node:fs";
import { dirname } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { listFiles, snapshot, status } from "../../api/node.js";
import { archiveOf, expectSameOutput } from "../support/compare.js";
import { scratch } from "../support/place.js";
import { project, withSubmodules } from "../support/samples.js";
import { slow } from "../support/tools.js";
import { filesOf } from "../support/unpack.js";
import { watchedDisk } from "../support/watched-disk.js";

const path = fc
  .array(fc.constantFrom("a", "b", "a.o", "B.O", "é", "x y", "#h"), { minLength: 1, maxLength: 3 })
  .map((names) => names.join("/"));
const rule = fc.constantFrom(
  ...[
    "a",
    "/a",
    "b/",
    "*.o",
    "!a.o",
    "!b",
    "!*/",
    "*",
    "a/*",
    "a/**",
    "**/b",
    "a/**/a.o",
    "!/a/b",
    "[ab]",
    "?",
    "??",
    "x\\ y",
    "x y  ",
    "b\\ ",
    "#h",
    "\\#h",
    "",
  ],
);
const ignoreFile = fc
  .tuple(fc.constantFrom("", "\ufeff"), fc.array(rule, { minLength: 1, maxLength: 4 }), fc.constantFrom("\n", "\r\n"))
  .map(([bom, rules, end]) => bom + rules.join(end));
const edit = fc.oneof(
  { weight: 6, arbitrary: fc.tuple(fc.constant("write"), path, fc.constantFrom("1\n", "2\n", "1\r\n", "")) },
  {
    weight: 2,
    arbitrary: fc.tuple(
      fc.constant("write"),
      fc.constantFrom(".gitignore", "a/.gitignore", "b/.gitignore", ".git/info/exclude"),
      ignoreFile,
    ),
  },
  {
    weight: 4,
    arbitrary: fc.tuple(fc.constantFrom("remove", "link", "chmod", "mkdir", "add", "add -N", "rm --cached"), path),
  },
  fc.tuple(fc.constant("write"), fc.constant(".gitattributes"), fc.constantFrom("* text", "* text=auto", "a eol=crlf")),
  fc.constant(["commit"]),
);

function apply(place, [action, target, content]) {
  const file = target && place.file(target);
  if (action === "commit") return place.commit();
  if (/^(?:add|rm)/.test(action)) return place.git(...action.split(" "), "-f", "--", target, { check: false });
  // Whatever is in the way of the folders above gives way.
  for (const { index } of target.matchAll(/\//g)) {
    const above = place.file(target.slice(0, index));
    if (lstatSync(above, { throwIfNoEntry: false })?.isDirectory() === false) rmSync(above);
  }
  if (action === "chmod") return lstatSync(file, { throwIfNoEntry: false })?.isFile() && chmodSync(file, 0o755);
  rmSync(file, { recursive: true, force: true });
  if (action !== "remove") mkdirSync(action === "mkdir" ? file : dirname(file), { recursive: true });
  if (action === "link") symlinkSync(".git", file);
  return action === "write" && place.write({ [target]: content });
}

it("agrees with git on random trees, ignore files and edits", async () => {
  const edits = fc.array(edit, { minLength: 6, maxLength: 16 });
  const settings = fc.subarray(["core.autocrlf=true", "core.fileMode=false", "core.ignoreCase=true"], { maxLength: 1 });
  const property = fc.asyncProperty(edits, edits, settings, async (first, second, config) => {
    const place = scratch().init();
    for (const setting of config) place.git("config", ...setting.split("="));
    for (const each of [...first, ["commit"], ...second]) apply(place, each);
    const repo = await place.open();
    for (const untrackedFiles of ["all", "normal"]) {
      const lines = (await status(repo, { untrackedFiles })).map(
        (entry) => `${entry.index}${entry.workTree} ${entry.path}`,
      );
      expect(lines).toEqual(
        place.git("status", "-z", "--no-renames", `-u${untrackedFiles}`).toString().split("\0").slice(0, -1),
      );
    }
    const listed = place.git("ls-files", "-zco", "--exclude-standard").toString().split("\0").slice(0, -1);
    const { tracked, untracked } = await listFiles(repo, { untracked: true });
    expect([...untracked, ...tracked.map((entry) => entry.path)]).toEqual(listed);
    const onDisk = place.exec("find", ".", "!", "-type", "d").stdout.toString().split("\n");
    expect(Object.keys(filesOf((await archiveOf(place, {}, snapshot)).bytes)).sort()).toEqual(
      listed.filter((each) => onDisk.includes(`./${each}`)).sort(),
    );
  });
  await fc.assert(property, slow(100));
});

it("trusts stat data, but reads a file that is racily clean", async () => {
  const place = scratch().init().write({ a: "one" });
  const backdate = (name, time) => utimesSync(place.file(name), time, time);
  place.git("config", "core.trustCtime", "false");
  backdate("a", 1700000000);
  place.commit().write({ a: "two" });
  backdate("a", 1700000000);
  const { fs, seen } = watchedDisk();
  const repo = await place.open({ fs });
  const readBefore = seen.paths.size;
  expect(await status(repo)).toEqual([]);
  expect(seen.paths.size).toBeGreaterThan(readBefore);
  backdate(".git/index", 1700000000);
  expect(await status(repo)).toEqual([{ path: "a", index: " ", workTree: "M" }]);
});

it("does not take converted line ends, idents or encodings for a change", async () => {
  const place = scratch()
    .init()
    .commit({
      ".gitattributes": "a text eol=crlf ident\nb working-tree-encoding=UTF-16\n",
      a: "$Id$\n",
      b: Buffer.from("\ufeffé", "utf16le"),
    });
  for (const name of ["a", "b"]) rmSync(place.file(name));
  place.git("checkout", ".");
  for (const name of ["a", "b"]) utimesSync(place.file(name), 1, 1);
  expect(await status(await place.open())).toEqual([]);
});

it("reports submodules as git does", () => {
  const place = withSubmodules();
  const steps = [
    () => place.write({ "vendor/lib/inner/untracked": "" }),
    () => place.at("vendor/lib/inner").git("config", "status.showUntrackedFiles", "no"),
    () => place.write({ "vendor/lib/untracked": "" }),
    () => place.git("config", "submodule.other-name.ignore", "untracked"),
    () => place.write({ "vendor/lib/lib.txt": "edited" }),
    () => place.git("config", "submodule.other-name.ignore", "dirty"),
    () => place.at("vendor/lib").commit(),
    () => place.init("stray").write({ a: "" }),
    () => place.git("submodule", "deinit", "-f", "vendor/lib"),
    () => rmSync(place.file("vendor"), { recursive: true }),
    () => place.write({ "vendor/lib": "a file" }),
  ];
  for (const step of steps) {
    step();
    expectSameOutput(place, "status", "--porcelain", "-uall");
  }
});

it("quotes, limits and ends lines as git does", () => {
  const place = project().write({
    "a b": "",
    "src/new/x": "",
    "src/new/y": "",
    "src/main.txt": "",
    'docs/tab\t"quote"': "",
    né: "",
  });
  for (const args of [[], ["-z"], ["-uno"], ["-u"], ["."], ["new/x"], [":!new"], ["*.txt", "../docs"]])
    expectSameOutput(place.at("src"), "status", "--porcelain", ...args);
  expectSameOutput(place, "-c", "core.quotePath=false", "status", "--porcelain");
});

it("matches a glob against an untracked folder with its slash, as git does", () => {
  const place = scratch().init().commit({ "t/a": "" }).write({ "u/a.c": "", "u/v/b.h": "", "t/n/c.c": "" });
  for (const nested of ["nest", "u/in"]) place.init(nested);
  for (const glob of ["u/*", "u/*/*", "*/", "t/n/*", "nest/*", "nes?", ":(glob)u/*", ":!?", ":!nest/*"]) {
    expectSameOutput(place, "status", "--porcelain", glob);
    expectSameOutput(place, "ls-files", "-o", glob);
  }
});

it("does not list a repository that stands where a tracked file was, but snapshots it", async () => {
  const place = scratch().init().commit({ was: "a file" });
  rmSync(place.file("was"));
  place.init("was").commit({ inside: "" });
  expectSameOutput(place, "ls-files", "-o");
  expectSameOutput(place, "status", "--porcelain");
  expect(filesOf((await archiveOf(place, {}, snapshot)).bytes)).toEqual({ "was/inside": "" });
});
