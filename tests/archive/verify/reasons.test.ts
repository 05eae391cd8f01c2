// What `verify` says of a difference, and which differences it can be told to accept.
import { chmodSync, rmSync, symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { encodeText, verify } from "../../../api/node.js";
import { expectFailure, noise, scratch } from "../../support/place.js";
import { withSubmodules } from "../../support/samples.js";
import { executable, link, tarOf } from "../../support/tar-of.js";
import { lacks } from "../../support/tools.js";

const FILES = {
  ".gitattributes": "*.dat -text\n",
  ["__proto__"]: "p\n",
  "README.md": "one\ntwo\n",
  "a.dat": "a\nb\n",
  "dos.txt": "a\r\nb\r\n",
  "image.png": "\x89PNG\r\n\0\n",
  "src/index.js": "run(1)\n",
};
const repo = scratch().init().write(FILES);
symlinkSync("README.md", repo.file("link"));
repo.commit();
const HONEST = { ...FILES, link: link("README.md") };
const ALL = ["line-endings", "mode", "substitution"];

const check = async (files, options = {}, place = repo) => verify(await place.open(), tarOf(files), options);
const under = (prefix, files) => Object.fromEntries(Object.entries(files).map(([path, each]) => [prefix + path, each]));
const lines = (result) => `${result.stdout}`.trimEnd().split("\n");

async function withWarnings(run) {
  const warnings = [];
  return { ...(await run((warning) => warnings.push(warning))), warnings };
}

describe("reasons", () => {
  it.each([
    ["README.md", "one\nTWO\n", ["content"]],
    ["README.md", "one\r\ntwo\r\n", ["line-endings"]],
    ["dos.txt", "a\nb\n", ["line-endings"]],
    ["README.md", executable("one\ntwo\n"), ["mode"]],
    ["README.md", executable("one\r\ntwo\r\n"), ["line-endings", "mode"]],
    ["README.md", executable("1\n"), ["content", "mode"]],
    ["README.md", "one\r\nTWO\r\n", ["content"]],
    ["README.md", "one\rtwo\r", ["content"]],
    ["README.md", "one\r\r\ntwo\n", ["content"]],
    ["README.md", "one\ntwo", ["content"]],
    ["README.md", "one\ntwo\n\r", ["content"]],
    ["README.md", FILES["src/index.js"], ["content"]],
    ["a.dat", "a\r\nb\r\n", ["content"]],
    ["image.png", "\x89PNG\n\0\n", ["content"]],
    ["__proto__", "q\n", ["content"]],
    ["link", link("a.dat"), ["link-target"]],
    ["link", "README.md", ["kind"]],
    ["README.md", link("one\ntwo\n"), ["kind"]],
    ["README.md", { type: "5" }, ["kind"]],
    ["README.md", { type: "6" }, ["kind"]],
    ["src", link("elsewhere"), ["kind"]],
  ])("%s as %j differs in %j", async (path, member, reasons) => {
    const files = { ...HONEST, [path]: member };
    const plain = await check(files);
    expect(plain).toMatchObject({ ok: false, changed: [path], tolerated: [], ownConfig: [] });
    expect(Object.entries(plain.reasons)).toEqual([[path, reasons]]);
    const passes = reasons.every((reason) => ALL.includes(reason));
    expect(await check(files, { tolerate: ALL, expect: ["."], allowMissing: true })).toMatchObject({
      ok: passes,
      changed: passes ? [] : [path],
      tolerated: passes ? [path] : [],
    });
    for (const lacking of reasons)
      expect((await check(files, { tolerate: ALL.filter((each) => each !== lacking) })).changed).toEqual([path]);
  });

  it.skipIf(lacks("sh"))("never tolerates another ending on only some lines", async () => {
    const script = "echo \\\necho planted\n";
    const place = scratch().init().commit({ "a.sh": script });
    const edited = script.replace("\n", "\r\n");
    expect(`${place.exec("sh", "-c", script).stdout}`).not.toMatch(/^planted/m);
    expect(`${place.exec("sh", "-c", edited).stdout}`).toMatch(/^planted/m);
    expect(
      await withWarnings((onWarning) => check({ "a.sh": edited }, { tolerate: ALL, onWarning }, place)),
    ).toMatchObject({
      ok: false,
      reasons: { "a.sh": ["line-endings"] },
      warnings: [{ message: expect.stringContaining("only some lines"), paths: ["a.sh"] }],
    });
  });

  it("tolerates the mixed endings that git's conversion and substitution leave", async () => {
    const place = scratch().init().commit({ ".gitattributes": "v export-subst", v: "a\nb\n$Format:%H%n%d$\n" });
    const tar = place.git("-c", "core.autocrlf=true", "archive", "HEAD");
    const edited = Buffer.from(
      tar.toString("latin1").replace("a\r\nb\r\n", "a\nb\r\n").replace("main", "mains"),
      "latin1",
    );
    for (const reasons of [["line-endings"], ["line-endings", "substitution"]]) {
      const opened = await place.open();
      expect(await verify(opened, tar, { tolerate: ALL })).toMatchObject({ ok: true, reasons: { v: reasons } });
      expect(await verify(opened, edited, { tolerate: ALL })).toMatchObject({ changed: ["v"] });
      place.commit({ later: `${reasons}` });
    }
  });

  it.each(["content", "kind", "link-target", "modes", ""])("refuses to tolerate '%s'", async (reason) => {
    await expectFailure(check(HONEST, { tolerate: [reason] }), "INVALID_ARGUMENT", /hides no edit/);
    expect(repo.run("verify", `--tolerate=mode,${reason}`, "a.tar")).toMatchObject({
      status: 129,
      stderr: expect.stringContaining(`not '${reason}'`),
    });
  });

  it.each(["tolerate", "expect", "allowMissing"])("refuses a text for %s", (option) =>
    expectFailure(check(HONEST, { [option]: "mode" }), "INVALID_ARGUMENT", new RegExp(`${option} must be an array`)),
  );

  it("judges what was sent, though the sender reuses its memory", async () => {
    const place = scratch()
      .init()
      .commit({ a: "x\n".repeat(512) });
    const tar = tarOf({ a: `${"y\n".repeat(256)}${"x\n".repeat(255)}x\r\n` });
    async function* reusing() {
      const memory = new Uint8Array(512);
      for (let at = 0; at < tar.length; at += 512) {
        memory.set(tar.subarray(at, at + 512));
        yield memory;
      }
    }
    const { patch } = await verify(await place.open(), reusing(), { diff: true });
    expect(patch).toContain("+y\n".repeat(256));
  });

  it("knows converted files that there is no room for, and warns of the others", async () => {
    const text = (n) => `${n}\n`.repeat(300);
    const names = [..."abcdefghi"];
    const place = scratch()
      .init()
      .commit({
        ...Object.fromEntries(names.map((n) => [n, text(n)])),
        ".gitattributes": "v export-subst",
        v: "$Format:%D$",
      });
    const files = {
      ...Object.fromEntries(names.map((n) => [n, text(n).replaceAll("\n", "\r\n")])),
      i: text("I"),
      v: "x".repeat(900),
    };
    const opened = await place.open({ maxObjectSize: 1000 });
    const result = await withWarnings((onWarning) => verify(opened, tarOf(files), { tolerate: ALL, onWarning }));
    expect(result).toMatchObject({
      changed: ["i"],
      tolerated: [..."abcdefghv"],
      warnings: [{ code: "DETAILS_SKIPPED", paths: ["i"] }],
    });
    const patched = await withWarnings((onWarning) => verify(opened, tarOf(files), { diff: true, onWarning }));
    expect(patched.patch).toContain("+a\r\n");
    expect(patched.warnings).toMatchObject([
      { message: expect.stringContaining("left out of the patch"), paths: expect.arrayContaining(["i"]) },
    ]);
  });
});

describe("the verifier's own config", () => {
  it("is named as the cause of what it causes, and of nothing else", async () => {
    const place = repo.copy().write({ ".git/info/attributes": "a.dat export-ignore\nimage.png export-ignore\n" });
    place.git("config", "core.autocrlf", "true");
    const files = { ...HONEST, "src/index.js": "run(2)\n", "image.png": "other", extra: "" };
    expect(await check(files, {}, place)).toMatchObject({
      added: ["a.dat", "extra", "image.png"],
      ownConfig: [".gitattributes", "README.md", "__proto__", "a.dat"],
    });
    expect(await check(files, { reproducible: true }, place)).toMatchObject({
      changed: ["image.png", "src/index.js"],
      ownConfig: [],
    });
    const said = lines(place.write({ "../a.tar": tarOf(files) }).run("verify", "../a.tar"));
    expect(said).toContain("changed  README.md (line-endings; caused by your own config)");
    expect(said).toContain("changed  src/index.js (content)");
    expect(said.at(-2)).toMatch(/^note: .* 4 differences; --reproducible/);
  });

  it("is the cause where it brings back an ignored file", async () => {
    const place = repo.copy().commit({ ".gitattributes": "a.dat export-ignore\n" });
    const tar = place.git("archive", "HEAD");
    place.write({ ".git/info/attributes": "a.dat -export-ignore\n" });
    expect(await verify(await place.open(), tar)).toMatchObject({ missing: ["a.dat"], ownConfig: ["a.dat"] });
  });
});

describe("a patch", () => {
  it.each(["tar", "zip"])("turns the commit into the %s", async (format) => {
    const other = repo
      .copy()
      .write({ "README.md": "one\n\udcff\n", "dos.txt": FILES["a.dat"], "m4/new file.m4": "x", empty: "" });
    for (const path of ["link", "__proto__", "a.dat"]) rmSync(other.file(path));
    symlinkSync("dos.txt", other.file("link"));
    symlinkSync("link", other.file("a.dat"));
    chmodSync(other.file("image.png"), 0o755);
    const bytes = other.commit().git("archive", `--format=${format}`, "--prefix=p/", "HEAD^{tree}");
    const { patch } = await verify(await repo.open(), bytes, { diff: true });
    const printed = repo.run("verify", "--diff", "-", { input: bytes });
    expect(printed.status).toBe(1);
    for (const input of [encodeText(patch), printed.stdout]) {
      const patched = repo.copy();
      patched.git("apply", "--cached", { input });
      expect(patched.text("write-tree")).toBe(other.text("rev-parse", "HEAD^{tree}"));
    }
  });

  it("has only what fails, and is absent unless asked for", async () => {
    const files = { ...HONEST, "README.md": "one\r\ntwo\r\n", configure: "x", "image.png": noise(99).fill(0, 0, 1) };
    expect((await check(files, { diff: true, tolerate: ALL, expect: ["configure"] })).patch).toBe(
      "diff --git a/image.png b/image.png\nBinary files a/image.png and b/image.png differ\n",
    );
    expect(await check(files)).not.toHaveProperty("patch");
  });

  it("shows a file outside the prefix that has a committed name", async () => {
    const { patch } = await check({ ...under("p/", HONEST), "README.md": "planted\n" }, { diff: true });
    expect(patch).toMatch(/^diff .*\nnew file mode 100644\n.*\+planted\n$/s);
  });
});

describe("expected files", () => {
  it("are listed apart, and a pathspec that finds none is named", async () => {
    const files = under("app/", {
      ...HONEST,
      configure: executable("x"),
      "m4/a.m4": "",
      "m4/evil.m4": "",
      "m4/cache/": { type: "5" },
    });
    const patterns = ["configure", "m4", ":!m4/evil.m4", "aclocal.m4"];
    expect(await withWarnings((onWarning) => check(files, { expect: patterns, onWarning }))).toMatchObject({
      expected: ["configure", "m4/a.m4", "m4/cache/"],
      added: ["m4/evil.m4"],
      warnings: [{ code: "IGNORED_OPTION", paths: ["aclocal.m4"] }],
    });
    await expectFailure(check(files, { expect: [""] }), "INVALID_ARGUMENT", /empty/);
  });

  it("cover a committed file only once a pathspec takes it out of the comparison", async () => {
    const files = { ...HONEST, "a.dat": "rewritten\n" };
    expect(await check(files, { expect: ["a.dat"] })).toMatchObject({ ok: false, changed: ["a.dat"] });
    expect(await check(files, { expect: ["a.dat"], paths: [":!a.dat"] })).toMatchObject({
      ok: true,
      expected: ["a.dat"],
    });
  });

  it("never include a committed file that the archive should have left out", async () => {
    const kept = { ".gitattributes": "a.m4 export-ignore\nt export-ignore\n", "pkg/main.c": "" };
    const place = scratch()
      .init()
      .commit({ ...kept, "pkg/a.m4": "a\n", "pkg/t/1": "1\n" });
    const planted = { "main.c": "", "a.m4": "evil\n", "b.m4": "generated\n", "T/1": "evil\n" };
    const options = { expect: ["*"], subfolder: "pkg" };
    expect(await withWarnings((onWarning) => check(planted, { ...options, onWarning }, place))).toMatchObject({
      added: ["T/1", "a.m4"],
      expected: ["b.m4"],
      warnings: [{ paths: ["T/1"] }, { message: expect.stringContaining("--as-checkout"), paths: ["a.m4"] }],
    });
    expect(await check(planted, { ...options, paths: [":!a.m4", ":!t"] }, place)).toMatchObject({ ok: true });

    place.commit({ later: "" });
    const since = { since: "HEAD~", expect: ["*"], asCheckout: true };
    expect(await check({ later: "", "pkg/main.c": "evil" }, since, place)).toMatchObject({ added: ["pkg/main.c"] });
    expect(await check({ notes: "" }, { ...since, since: "HEAD" }, place)).toMatchObject({ ok: true });
  });

  it("need no submodule that is left out", async () => {
    const files = { ".gitattributes": "data export-ignore\n" };
    const place = scratch().init().commit(files);
    place.git("update-index", "--add", "--cacheinfo", `160000,${"1".repeat(40)},data`);
    place.git("commit", "-m", "submodule");
    const options = { expect: ["*.in"], recurseSubmodules: true };
    expect(await check({ ...files, "Makefile.in": "" }, options, place)).toMatchObject({ ok: true });
  });

  it("do not pass for a folder that the commit lacks", async () => {
    expect(await check({ "dist/a.js": "" }, { subfolder: "scr", expect: ["*"], prefix: "" })).toMatchObject({
      ok: false,
      problems: ["the archive holds no file of the commit"],
    });
    await expectFailure(check(HONEST, { subfolder: "../src" }), "INVALID_ARGUMENT", /subfolder '..\/src'/);
  });

  it.each([
    [{ "app/gen/../README.md": "x" }],
    [{ "app/readme.MD": "x" }],
    [{ "app/README.md.": "x" }],
    [{ "app/README.md::$DATA": "x" }],
    [{ "app/src\\index.js": "x" }],
    [{ "app/GITATT~1": "x" }],
    [{ "app/.git/config": "x" }],
    [{ "app/link/x": "x" }],
    [{ "app/GEN/index.js": "x", "app/gen": link("src") }],
    [{ "app/GEN": { type: "1", target: "app/README.md" }, "app/gen": "written through the hard link" }],
    [{ "app/pipe": { type: "6" } }],
    [{ outside: "x" }],
  ])("never include %j, which could replace another file", async (extra) => {
    const files = { ...under("app/", HONEST), ...extra };
    const result = await withWarnings((onWarning) => check(files, { expect: ["*"], onWarning }));
    expect(result.warnings).toMatchObject([{ paths: "outside" in extra ? ["*"] : result.added }]);
    expect(result).toMatchObject({
      ok: false,
      expected: [],
      added: Object.keys(extra).map((name) => name.replace("app/", "")),
    });
  });
});

describe("files that a package leaves out", () => {
  const part = { "package/README.md": FILES["README.md"], "package/src/index.js": FILES["src/index.js"] };

  it("are accepted, all or some", async () => {
    expect(await check(part, { allowMissing: true })).toMatchObject({ ok: true, prefix: "package/", missing: [] });
    expect(await check(part, { allowMissing: ["*.*", "link"] })).toMatchObject({
      ok: false,
      missing: ["__proto__"],
      omitted: [".gitattributes", "a.dat", "dos.txt", "image.png", "link"],
    });
    for (const allowMissing of [false, []]) expect((await check(part, { allowMissing })).omitted).toEqual([]);
  });

  it("do not come back as a folder of expected files", async () => {
    const files = { "README.md": FILES["README.md"], "src/index.js/index.js": "evil" };
    expect(await check(files, { allowMissing: true, expect: ["*.js"] })).toMatchObject({
      added: ["src/index.js/index.js"],
    });
  });

  it("cannot be all of them", async () => {
    for (const files of [{}, { "package/other.js": "x" }]) {
      expect(await check(files, { allowMissing: true, expect: ["."] })).toMatchObject({
        ok: false,
        problems: ["the archive holds no file of the commit"],
      });
    }
  });

  it("do not lead the search for the prefix astray", async () => {
    const tests = Object.fromEntries(Array.from({ length: 70 }, (_, n) => [`test/${n}`, ""]));
    const place = scratch()
      .init()
      .commit({ "index.js": "a", "lib/x.js": "b", "package.json": "c", ...tests });
    const files = under("package/", { "dist/index.js": "built", "lib/x.js": "b", "package.json": "c" });
    expect(await check(files, { allowMissing: true, expect: ["dist"] }, place)).toMatchObject({
      ok: true,
      prefix: "package/",
    });
  });

  it("are counted in the text, beside what else was accepted", () => {
    const place = repo
      .copy()
      .write({ "../a.tar": tarOf({ ...part, "package/README.md": "one\r\ntwo\r\n", "package/x": "" }) });
    const flags = ["--allow-missing", "--expect=x", "--tolerate=mode", "--tolerate=line-endings"];
    expect(lines({ stdout: place.bale("verify", ...flags, "../a.tar") })).toEqual([
      "expected  x",
      "tolerated README.md (line-endings)",
      expect.stringMatching(/matches .*: 3 files under package\/; 1 file tolerated, 1 file expected, 6 files omitted$/),
    ]);
    for (const undone of ["--no-allow-missing", "--no-expect", "--no-tolerate"])
      expect(place.run("verify", ...flags, undone, "../a.tar").status).toBe(1);
  });
});

describe("as a checkout", () => {
  it("compares ignored files and unfilled placeholders, and still converts", async () => {
    const attributes = "t export-ignore\nv export-subst\n*.bat eol=crlf\n";
    const committed = { ".gitattributes": attributes, "t/1": "1\n", v: "$Format:%H$", "r.bat": "x\n" };
    const place = scratch().init().commit(committed);
    const files = { ...committed, "r.bat": "x\r\n" };
    const options = { asCheckout: true, tolerate: ALL };
    expect(await check(files, options, place)).toMatchObject({ ok: true, tolerated: [] });
    expect(await check({ ...files, "t/1": "2\n" }, options, place)).toMatchObject({ changed: ["t/1"], ownConfig: [] });
    expect(await verify(await place.open(), place.git("archive", "HEAD"), options)).toMatchObject({
      missing: ["t/1"],
      changed: ["v"],
    });
  });

  it.skipIf(lacks("tar"))("reaches into submodules", () => {
    const place = withSubmodules();
    place.exec("tar", "-cf", "../a.tar", "--exclude=.git", ".");
    expect(place.run("verify", "--recurse-submodules", "../a.tar").status).toBe(1);
    expect(`${place.bale("verify", "--recurse-submodules", "--as-checkout", "../a.tar")}`).toContain("matches");
    expect(place.run("verify", "--recurse-submodules", "--expect=*.txt", "../a.tar").stdout.toString()).toContain(
      "added    vendor/lib/skip.txt",
    );
  });

  it("has no word for an export-ignore rule that points into a submodule", async () => {
    const place = withSubmodules().commit({ ".gitattributes": "vendor/lib/lib.txt export-ignore\n" });
    const warningsOf = async (asCheckout) =>
      (await withWarnings((onWarning) => check({}, { recurseSubmodules: true, asCheckout, onWarning }, place)))
        .warnings;
    expect([await warningsOf(false), await warningsOf(true)]).toMatchObject([[{ code: "IGNORED_RULE" }], []]);
  });
});

it("checks an archive of one folder under the attributes above it", () => {
  const attributes = "pkg/tests export-ignore\n*.bat eol=crlf\n";
  const place = scratch()
    .init()
    .commit({ ".gitattributes": attributes, "pkg/tests/t": "t\n", "pkg/r.bat": "x\n", "pkg/b": "", other: "" });
  place.write({
    "../a.tar": place.at("pkg").bale("archive", "HEAD"),
    "../b.tar": tarOf({ "r.bat": "x\r\n", gen: "" }),
  });
  for (const folder of ["pkg", "./pkg/"]) place.bale("verify", `--subfolder=${folder}`, "../a.tar");
  place.at("pkg").bale("verify", "--subfolder=pkg", "../../a.tar");
  place.bale("verify", "--subfolder=pkg", "--expect=gen", "--allow-missing=b", "../b.tar");
  expect(place.run("verify", "../a.tar", "HEAD:pkg").status).toBe(1);
  expect(place.run("verify", "--subfolder=pgk", "../a.tar")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("no folder 'pgk'"),
  });
  expect(place.run("verify", "--subfolder=pkg/b", "../a.tar")).toMatchObject({
    status: 128,
    stderr: "gitbale: the subfolder 'pkg/b' is a file\n",
  });
});

it("passes over an excluding pathspec that matches nothing, as git does, and still compares every file", () => {
  const place = scratch().init().commit({ a: "1", b: "2" });
  place.write({ "../whole.tar": place.git("archive", "HEAD", ":!typo"), "../part.tar": tarOf({ a: "1" }) });
  expect(place.run("verify", "../whole.tar", "HEAD", ":!typo")).toMatchObject({ status: 0, stderr: "" });
  expect(place.run("verify", "../part.tar", "HEAD", ":!typo").status).toBe(1);
});

describe.each(["xz", "bzip2", "zstd"])("a tar in %s", (program) => {
  it.skipIf(lacks(program, "bash"))("gets a command that works", () => {
    const place = repo.copy().write({ "it's.tar": repo.git("archive", "HEAD") });
    place.write({ "it's $&.z": place.exec(program, "-c", "it's.tar").stdout });
    const { status, stderr } = place.run("verify", "it's $&.z", "main");
    const [, unpacking] = /pipe the tar in: (.*) \| gitbale verify - main\n$/.exec(stderr);
    expect(status).toBe(128);
    expect(place.exec("bash", "-c", unpacking).stdout.equals(place.read("it's.tar"))).toBe(true);
  });
});

it("keeps the flags and pathspecs in the pipe that it suggests", () => {
  const place = repo.copy().write({ "a.xz": Buffer.from("\xfd7zXZ\0", "latin1") });
  expect(place.run("verify", "-q", "a.xz", "--expect", "*.in", "--no-diff", "main", ":!src").stderr).toContain(
    "xz -dc a.xz | gitbale verify --quiet --expect='*.in' --no-diff - main ':!src'\n",
  );
});
