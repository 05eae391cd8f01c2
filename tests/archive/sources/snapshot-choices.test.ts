// What a snapshot takes when it is told, and what it says of the rest.
import { createHash } from "node:crypto";
import { rmSync, symlinkSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { diskFileSystem, inspect, snapshot } from "../../../api/node.js";
import { archiveOf } from "../../support/compare.js";
import { expectFailure, scratch } from "../../support/place.js";
import { sample, withSubmodules } from "../../support/samples.js";
import { slow } from "../../support/tools.js";
import { filesOf } from "../../support/unpack.js";

const snap = (place, options) => archiveOf(place, { format: "tar", ...options }, snapshot);
const names = async (place, options) => Object.keys(filesOf((await snap(place, options)).bytes));
const warned = async (place, options) =>
  Object.fromEntries((await snap(place, options)).warnings.map(({ code, paths }) => [code, paths]));

const monorepo = sample(() =>
  scratch()
    .init()
    .commit({
      ".gitignore": "*.log\n",
      ".gitattributes": "*.csv data\n",
      "api/main.py": "1",
      "api/data/a.csv": "2",
      "api/data/notes.md": "3",
      "web/index.js": "4",
    })
    .write({ "api/new.py": "5", "api/data/b.csv": "6", "api/run.log": "7" }),
);

describe("pathspecs", () => {
  it("select what git ls-files does", async () => {
    const place = monorepo();
    const repo = await place.open();
    const texts = [
      "api",
      "web/",
      "*.py",
      ":(icase)WEB",
      ":(glob)**/*.md",
      ":!api/data",
      ":!*.csv",
      ":(exclude,attr:data)",
    ];
    const property = fc.asyncProperty(fc.subarray(texts), fc.boolean(), async (paths, staged) => {
      const files = filesOf(await (await snapshot(repo, { paths, staged })).bytes());
      const listed = place.text("ls-files", ...(staged ? [] : ["-co", "--exclude-standard"]), "--", ...paths);
      expect(Object.keys(files).sort()).toEqual(listed.split("\n").filter(Boolean).sort());
    });
    await fc.assert(property, slow(25));
  });

  it("start from the current folder, while the archive's paths start from the root", () => {
    const taken = (...paths) =>
      Object.keys(
        filesOf(
          monorepo()
            .at("api")
            .bale("snapshot", ...paths),
        ),
      );
    expect(taken(".", ":!data")).toEqual(["api/main.py", "api/new.py"]);
    expect(taken(":!data")).toEqual([".gitattributes", ".gitignore", "api/main.py", "api/new.py", "web/index.js"]);
  });

  it("give the content id of those files alone", async () => {
    const place = monorepo();
    const { summary } = await snap(place, { paths: ["web"] });
    const input = `040000 tree ${place.text("rev-parse", "HEAD:web")}\tweb\n`;
    expect(summary.contentId).toBe(place.text("mktree", { input }));
  });

  it.each([
    [{ paths: ["api", "wbe"] }, /'wbe' matches no file on disk/],
    [{ paths: ["api/run.log"] }, /not ignored/],
    [{ paths: ["api/new.py"], staged: true }, /matches no file in the index/],
  ])("must match: %o", (options, message) => expectFailure(snap(monorepo(), options), "PATH_NOT_FOUND", message));

  it("leave a folder unread that they leave out", async () => {
    const read = [];
    const readDirectory = (path) => {
      read.push(path);
      return diskFileSystem.readDirectory(path);
    };
    const repo = await monorepo().open({
      fs: Object.create(diskFileSystem, { readDirectory: { value: readDirectory } }),
    });
    await (await snapshot(repo, { paths: ["api", ":!api/data"] })).bytes();
    expect(read.filter((path) => /\/(?:api|data|web)$/.test(path)).map((path) => path.split("/").at(-1))).toEqual([
      "api",
    ]);
  });

  it.each([{}, { staged: true, recurseSubmodules: true }])("reach into submodules: %o", async (options) => {
    const paths = ["vendor/lib/*.txt", ":!vendor/lib/skip.txt"];
    expect(await names(withSubmodules(), { ...options, paths })).toEqual([
      "vendor/lib/inner/inner.txt",
      "vendor/lib/lib.txt",
    ]);
  });

  it("pass over a conflict that they do not select", async () => {
    const place = monorepo();
    const input = `0 ${"0".repeat(40)}\tweb/index.js\n100644 ${place.text("rev-parse", ":api/main.py")} 2\tweb/index.js\n`;
    place.git("update-index", "--index-info", { input });
    expect(await names(place, { staged: true, paths: ["*.py"] })).toEqual(["api/main.py"]);
    await expectFailure(snap(place, { staged: true, paths: ["web"] }), "UNMERGED_PATHS", /web\/index.js/);
  });

  it("limit what info counts", async () => {
    const place = monorepo().write({ "web/index.js": "edited" });
    const info = (...args) => JSON.parse(place.at("api").bale("info", "--json", "main.py", ...args));
    expect(info("--path=.")).toMatchObject({
      uncommittedChanges: false,
      untrackedFiles: true,
      pathInArchive: "api/main.py",
    });
    expect(info("--path=../web")).toMatchObject({
      uncommittedChanges: true,
      untrackedFiles: false,
      pathInArchive: null,
    });
  });

  it("let info see a change that they select in a submodule", async () => {
    const repo = await withSubmodules().write({ "vendor/lib/lib.txt": "edited" }).open();
    expect((await inspect(repo, { paths: ["vendor/lib/lib.txt"] })).uncommittedChanges).toBe(true);
    expect((await inspect(repo, { paths: ["top.txt"] })).uncommittedChanges).toBe(false);
  });
});

describe("submodules", () => {
  it("are staged at the commit that the index records, whatever is checked out", async () => {
    const place = withSubmodules();
    const clean = await snap(place);
    place.at("vendor/lib").commit({ "lib.txt": "two\n" });
    const staged = await snap(place, { staged: true, recurseSubmodules: true });
    expect([staged.summary.contentId, staged.warnings]).toEqual([clean.summary.contentId, []]);
    place.git("add", "vendor/lib");
    expect((await snap(place, { staged: true, recurseSubmodules: true })).summary.contentId).toBe(
      (await snap(place)).summary.contentId,
    );
  });

  it("are named when they stay empty, and fail when they are asked for and missing", async () => {
    const place = withSubmodules();
    expect(await warned(place, { staged: true })).toEqual({ SUBMODULES_EMPTY: ["vendor/lib"] });
    expect(await warned(place, { staged: true, paths: ["vendor"] })).toEqual({ SUBMODULES_EMPTY: ["vendor/lib"] });
    expect(await warned(place, { recurseSubmodules: false })).toEqual({ IGNORED_OPTION: [] });
    place.git("submodule", "deinit", "-f", "vendor/lib");
    expect(await warned(place)).toEqual({ SUBMODULES_EMPTY: ["vendor/lib"] });
    expect(await warned(place, { paths: ["top.txt"] })).toEqual({});
    rmSync(place.file(".git/modules"), { recursive: true });
    const options = { staged: true, recurseSubmodules: true };
    await expectFailure(snap(place, options), "MISSING_SUBMODULE", /':!vendor\/lib'/);
    expect(await names(place, { ...options, paths: [":!vendor/lib"] })).toEqual([".gitmodules", "top.txt"]);
  });
});

describe.each([false, true])("with staged %s, an LFS pointer", (staged) => {
  const content = "x".repeat(500);
  const oid = createHash("sha256").update(content).digest("hex");
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${oid}\nsize 500\n`;
  const withPointer = sample(() =>
    scratch().init().commit({ ".gitattributes": "*.dat filter=lfs\n", "m.dat": pointer, "example.txt": pointer }),
  );

  it("is named, or replaced by its content", async () => {
    const place = withPointer().write({ [oid.replace(/(..)(..).*/, ".git/lfs/objects/$1/$2/$&")]: content });
    expect(await warned(place, { staged })).toEqual({ LFS_POINTERS: ["m.dat"] });
    const { bytes, warnings } = await snap(place, { staged, lfs: true });
    expect([filesOf(bytes), warnings]).toMatchObject([{ "m.dat": content, "example.txt": pointer }, []]);
  });

  it("needs its content, unless that is too large", async () => {
    await expectFailure(snap(withPointer(), { staged, lfs: true }), "MISSING_OBJECT", /m\.dat/);
    const { summary } = await snap(withPointer(), { staged, lfs: true, maxFileSize: 300 });
    expect(summary.skipped).toEqual([{ path: "m.dat", reason: "too large" }]);
  });
});

it("names the staged files that a checkout would filter", async () => {
  const place = scratch().init().commit({ ".gitattributes": "a filter=crypt\nb filter=other\n", a: "1", b: "2" });
  place.git("config", "filter.crypt.smudge", "false");
  expect([await warned(place, { staged: true }), await warned(place)]).toEqual([{ FILTER_NOT_RUN: ["a"] }, {}]);
});

it("names the symlinks that lead out of it", async () => {
  const place = monorepo();
  const inside = { file: "main.py", folder: "data/", up: "..", through: "up/api/file", loop: "loop" };
  const outside = { root: "/etc", climb: "../../x", back: "up/..", chain: "root", ignored: "run.log", other: "../web" };
  for (const [name, target] of Object.entries({ ...inside, ...outside }))
    symlinkSync(target, place.file(`api/${name}`));
  place.git("add", "api");
  const expected = Object.keys(outside).map((name) => `api/${name}`);
  for (const staged of [false, true])
    expect(await warned(place, { staged, paths: ["api"] })).toEqual({ STRAY_SYMLINKS: expected.sort() });
});
