import { rmSync } from "node:fs";
import { expect, it } from "vitest";
import { archive } from "../../../api/node.js";
import { archiveOf } from "../../support/compare.js";
import { expectFailure } from "../../support/place.js";
import { withSubmodules } from "../../support/samples.js";
import { filesOf, unpack } from "../../support/unpack.js";

const LIB = [".gitattributes", ".gitignore", ".gitmodules", "inner/inner.txt", "lib.txt"].map(
  (name) => `vendor/lib/${name}`,
);
const files = async (place, options) =>
  filesOf((await archiveOf(place, { recurseSubmodules: true, ...options })).bytes);
const remove = (place, path) => rmSync(place.file(path), { recursive: true });

it.each(["zip", "tar", "tgz"])(
  "puts each submodule in a %s at its recorded commit, under its own attributes",
  async (format) => {
    const place = withSubmodules();
    place
      .write({ ".git/info/attributes": "lib.txt export-ignore\n" })
      .at("vendor/lib")
      .commit({ "lib.txt": "moved on\n" });
    const found = await files(place, { format });
    expect(Object.keys(found)).toEqual([".gitmodules", "top.txt", ...LIB]);
    expect(found["vendor/lib/lib.txt"]).toBe("one\n");
  },
);

it("reads a submodule from modules/ without a checkout, and from its checkout without modules/", async () => {
  const place = withSubmodules();
  remove(place, "vendor");
  expect(Object.keys(await files(place))).toEqual(expect.arrayContaining(LIB));
  remove(place, ".git/modules");
  place.git("clone", "-q", "--recurse-submodules", "../lib", "vendor/lib");
  expect(Object.keys(await files(place))).toEqual(expect.arrayContaining(LIB));
});

it("lets pathspecs and a tree's path reach into submodules", async () => {
  const place = withSubmodules();
  remove(place, "vendor");
  expect(Object.keys(await files(place, { paths: ["vendor/lib/inner", "*/lib.txt"] }))).toEqual(LIB.slice(3));
  expect(Object.keys(await files(place, { rev: "HEAD:vendor" }))).toEqual(
    LIB.map((path) => path.slice("vendor/".length)),
  );
  expect(await files(place, { paths: ["vendor/lib/skip.txt"] })).toEqual({});
});

it("names a submodule that is not available, and the way out", async () => {
  const place = withSubmodules();
  for (const path of ["vendor/lib/inner", ".git/modules/other-name/modules"]) remove(place, path);
  await expectFailure(
    archive(await place.open(), { recurseSubmodules: true }),
    "MISSING_SUBMODULE",
    /^submodule vendor\/lib\/inner: .*':!vendor\/lib\/inner'/,
  );
  expect(await files(place, { paths: [":!vendor/lib/inner"] })).toHaveProperty(["vendor/lib/lib.txt"]);
  await expectFailure(
    archive(await place.open(), { recurseSubmodules: true, maxSubmoduleDepth: 1 }),
    "LIMIT_EXCEEDED",
    /maxSubmoduleDepth/,
  );
});

it("leaves submodules empty without the flag, and says so once", async () => {
  const { bytes, warnings } = await archiveOf(withSubmodules());
  expect(unpack(bytes).at(-1)).toMatchObject({ path: "vendor/lib/", kind: "folder" });
  expect(warnings).toMatchObject([{ code: "SUBMODULES_EMPTY", paths: ["vendor/lib"] }]);
});

it.each(["../../../lib/.git", "a/..\\\\..\\\\x", "/tmp"])("refuses the name %s in .gitmodules", async (name) => {
  const place = withSubmodules().commit({ ".gitmodules": `[submodule "${name}"]\npath = vendor/lib\n` });
  await expectFailure(archive(await place.open(), { recurseSubmodules: true }), "UNSAFE_PATH", /outside modules/);
});

it("reads a .gitmodules saved on Windows, and names UTF-16 as the cause", async () => {
  const text = '\ufeff[Submodule "other-name"]\r\n\tPath = vendor/lib\r\n';
  const place = withSubmodules()
    .commit({ ".gitmodules": text })
    .commit({ ".gitmodules": Buffer.from(text, "utf16le") });
  remove(place, "vendor");
  expect(await files(place, { rev: "HEAD~" })).toHaveProperty(["vendor/lib/lib.txt"]);
  await expectFailure(files(place), "BAD_CONFIG", /\.gitmodules.*UTF-16/);
});

it("lists only what changed inside a submodule since a revision", async () => {
  const place = withSubmodules();
  remove(place, "vendor/lib/.gitignore");
  place.at("vendor/lib").commit({ "new.txt": "new" });
  const { bytes, summary } = await archiveOf(place.commit(), { recurseSubmodules: true, since: "HEAD~" });
  expect([filesOf(bytes), summary.deleted]).toEqual([{ "vendor/lib/new.txt": "new" }, ["vendor/lib/.gitignore"]]);
});
