import { appendFileSync, chmodSync, rmSync, symlinkSync, truncateSync } from "node:fs";
import { expect, it } from "vitest";
import { GitError, saveArchive, snapshot } from "../../../api/node.js";
import { archiveOf } from "../../support/compare.js";
import { COMMAND, expectFailure, noise, scratch } from "../../support/place.js";
import { project, withSubmodules } from "../../support/samples.js";
import { lacks } from "../../support/tools.js";
import { filesOf, unpack } from "../../support/unpack.js";
import { watchedDisk } from "../../support/watched-disk.js";

const snap = (place, options) => archiveOf(place, options, snapshot);
const names = async (place, options) => Object.keys(filesOf((await snap(place, options)).bytes));

/** The tree id that git gives to an archive's files, by the method in the docs. */
function gitContentId(tar, ...initFlags) {
  const place = scratch()
    .init("extracted", ...initFlags)
    .write({ ".git/info/attributes": "* -text -ident -filter -working-tree-encoding\n" });
  place.exec("tar", "-xf", "-", { input: tar });
  place.git("add", "-Af");
  return place.text("write-tree");
}

it.each(["zip", "tar", "tgz"])(
  "holds in a %s what is tracked or not ignored, as it is on disk, from the root",
  async (format) => {
    const place = project().commit({
      ".gitignore": "*.log\nbuild/\n",
      "forced.log": "kept",
      "build/tracked": "kept",
      ".gitattributes": "* text export-ignore\n",
    });
    place.write({ "README.md": "edited\r\n", "new/caf\udce9": "n", "debug.log": "", "build/other": "" });
    rmSync(place.file("empty"));
    const files = filesOf((await snap(place.at("src/deep"), { format })).bytes);
    expect(Object.keys(files).sort()).toEqual(
      place
        .text("ls-files", "-zco", "--exclude-standard")
        .split("\0")
        .filter((path) => path && path !== "empty")
        .sort(),
    );
    expect(files).toMatchObject({ "README.md": "edited\r\n", "forced.log": "kept", "docs/link": "../README.md" });
  },
);

it("never enters an ignored folder", async () => {
  const place = project().write({ ".gitignore": "node_modules\n", "node_modules/a/b": "" });
  const { fs, seen } = watchedDisk();
  await (await snapshot(await place.open({ fs }))).bytes();
  expect([...seen.paths].filter((path) => path.includes("node_modules"))).toEqual([]);
});

it("stores a symlink that replaced a tracked folder, and does not follow it", async () => {
  const place = project().write({ "../outside/a.h": "secret" });
  rmSync(place.file("lib"), { recursive: true });
  symlinkSync("../outside", place.file("lib"));
  expect(unpack((await snap(place)).bytes).filter(({ path }) => /^lib(?:\/|$)/.test(path))).toEqual([
    { path: "lib", kind: "link", content: Buffer.from("../outside") },
  ]);
});

it("takes in submodules and nested repositories under their own rules, and never a .git", async () => {
  const place = withSubmodules().write({
    ".gitignore": "*.txt\n",
    "vendor/lib/a.o": "",
    "vendor/lib/new.txt": "",
    "broken/.git": "nonsense",
    "broken/a": "",
  });
  place.init("stray").write({ "x.txt": "", "y.tmp": "", ".git/info/exclude": "*.tmp" });
  const lib = [".gitattributes", ".gitignore", ".gitmodules", "inner/inner.txt", "lib.txt", "new.txt", "skip.txt"].map(
    (name) => `vendor/lib/${name}`,
  );
  expect(await names(place)).toEqual([".gitignore", ".gitmodules", "broken/a", "stray/x.txt", "top.txt", ...lib]);
});

it("skips and reports pipes and large files", async () => {
  const place = scratch()
    .init()
    .write({ fits: noise(1024), large: noise(1025) });
  place.exec("mkfifo", "pipe");
  const { bytes, summary, warnings } = await snap(place, { maxFileSize: 1024 });
  expect(Object.keys(filesOf(bytes))).toEqual(["fits"]);
  expect(summary).toMatchObject({
    commit: null,
    files: 1,
    skipped: [
      { path: "large", reason: "too large" },
      { path: "pipe", reason: "special file" },
    ],
  });
  expect(warnings.map(({ paths }) => paths)).toEqual([["large"], ["pipe"]]);
});

it("never holds the file that it is written to", async () => {
  const place = scratch().init().write({ a: "a", "out.zip": "earlier" });
  const { skipped } = await saveArchive(await snapshot(await place.open()), place.file("out.zip"));
  expect([filesOf(place.read("out.zip")), skipped]).toEqual([
    { a: "a" },
    [{ path: "out.zip", reason: "the archive itself" }],
  ]);
  place.exec("sh", "-c", '"$0" "$1" snapshot > out.zip', process.execPath, COMMAND);
  expect(filesOf(place.read("out.zip"))).toEqual({ a: "a" });
});

it.skipIf(lacks("tar"))("stays sound when files change between listing and reading", async () => {
  const place = scratch().init().write({ changes: "old", vanishes: "v", "becomes-link": "b" });
  const result = await snapshot(await place.open(), { format: "tar" });
  for (const name of ["vanishes", "becomes-link"]) rmSync(place.file(name));
  symlinkSync("/etc/passwd", place.write({ changes: "much longer" }).file("becomes-link"));
  const bytes = await result.bytes();
  expect(filesOf(bytes)).toEqual({ changes: "much longer" });
  expect(await result.summary).toMatchObject({
    contentId: gitContentId(bytes),
    skipped: [{ reason: "vanished" }, { reason: "vanished" }],
  });
});

it("gives the start of a large file that grows while it is read, and fails on one that shrinks", async () => {
  const place = scratch()
    .init()
    .write({ log: noise(9_000_000) });
  const during = async (change) => {
    const { fs } = watchedDisk((call, path) => call === "read" && path.endsWith("/log") && change(path));
    return (await snapshot(await place.open({ fs }), { format: "tar" })).bytes();
  };
  expect(unpack(await during((path) => appendFileSync(path, "more")))[0].content.equals(noise(9_000_000))).toBe(true);
  await expectFailure(
    during((path) => truncateSync(path, 500_000)),
    "FILE_CHANGED",
    /^log: /,
  );
});

it("names a file that it cannot read", async () => {
  const { fs } = watchedDisk((call, path) => {
    if (call === "open" && path.endsWith("/lib.css")) throw new GitError("IO_ERROR", "permission denied");
  });
  await expectFailure(
    (await snapshot(await project().open({ fs }))).bytes(),
    "IO_ERROR",
    /^lib\.css: permission denied/,
  );
});

it.skipIf(lacks("tar")).each([[[]], [["--object-format=sha256"]]])(
  "has the content id that git computes from the files, with %j",
  async (flags) => {
    const place = project(...flags).write({
      "new/large": noise(9_000_000),
      "lib/crlf": "a\r\n",
      ".gitattributes": "* text\n",
    });
    const { bytes, summary } = await snap(place, { format: "tar" });
    expect(summary.contentId).toBe(gitContentId(bytes, ...flags));
    expect((await snap(place, { prefix: "other/", level: 0 })).summary.contentId).toBe(summary.contentId);
  },
);

it("takes modes from the index where the disk's are not to be trusted", async () => {
  const place = project();
  chmodSync(place.file("bin/run.sh"), 0o644);
  rmSync(place.file("docs/link"));
  place.write({ "docs/link": "../README.md", ".git/config": "[core]\nfileMode = false\nsymlinks = false\n" });
  expect((await snap(place)).summary.contentId).toBe(place.text("rev-parse", "HEAD^{tree}"));
});

it("archives the index with staged, and refuses conflicts by path", async () => {
  const place = project().write({ "README.md": "staged", later: "" });
  place.git("add", "README.md");
  place.write({ "README.md": "on disk" }).git("add", "-N", "later");
  const { bytes, summary } = await snap(place, { staged: true });
  expect(summary.contentId).toBe(place.text("write-tree"));
  expect(filesOf(bytes)).toEqual(filesOf(place.git("archive", summary.contentId)));
  expect(await names(place, { staged: true, maxFileSize: 100_000 })).not.toContain("noise.bin");
  place.git("update-index", "--index-info", { input: `100644 ${place.text("rev-parse", ":empty")} 2\tsrc/both\n` });
  await expectFailure(snap(place, { staged: true }), "UNMERGED_PATHS", /src\/both/);
});

it("obeys an ignore file in UTF-16, with a warning", async () => {
  const place = scratch()
    .init()
    .write({ ".gitignore": Buffer.from("\ufeff.env\r\n", "utf16le"), ".env": "TOKEN=1" });
  const { bytes, warnings } = await snap(place);
  expect(Object.keys(filesOf(bytes))).toEqual([".gitignore"]);
  expect(warnings).toMatchObject([{ code: "FILE_ENCODING", paths: [".gitignore"] }]);
});

it("needs a working tree", async () => {
  await expectFailure(snap(scratch().init("bare.git", "--bare")), "NO_WORK_TREE");
});

it.each([
  ["lines that end in CR", "a\rgröße\r", /CR alone/],
  ["a legacy code page", Buffer.from("größe\n", "latin1"), /not in UTF-8/],
])("warns that an ignore file with %s matches nothing", async (_, content, message) => {
  const { bytes, warnings } = await snap(scratch().init().write({ ".gitignore": content, größe: "" }));
  expect(filesOf(bytes)).toHaveProperty("größe");
  expect(warnings).toMatchObject([{ message: expect.stringMatching(message), paths: [".gitignore"] }]);
});

it("reports a submodule whose files have lost their repository", async () => {
  const place = withSubmodules();
  rmSync(place.file(".git/modules"), { recursive: true });
  expect((await snap(place)).summary.skipped).toEqual([{ path: "vendor/lib", reason: "broken submodule" }]);
});
