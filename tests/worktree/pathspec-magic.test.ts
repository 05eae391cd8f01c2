import { expect, it } from "vitest";
import { listFiles, status } from "../../api/node.js";
import { archiveOf, expectSameOutput, expectSameTar } from "../support/compare.js";
import { expectFailure, scratch } from "../support/place.js";
import { filesOf } from "../support/unpack.js";

const place = scratch()
  .init()
  .commit({
    ".gitattributes": "[attr]both one two\n*.a one\n*.b -one\n*.c one=x,y\n*.d both\n*.bin binary\nnew/ one\n",
    "doc/.gitattributes": "z.a !one\n",
    ...Object.fromEntries(
      "f.a f.b f.c f.d f.bin doc/y.a doc/z.a doc/Readme DOC/Readme doc/in/x DOC/IN/x :odd"
        .split(" ")
        .map((name) => [name, name]),
    ),
  })
  .write({ "f.a": "changed", "f.b": "changed", "u.a": "", "u.b": "", "new/v.a": "", "more/v.a": "", "more/w": "" });
const lines = (bytes) => bytes.toString().split("\n").slice(0, -1);

it.each(
  [
    [":(attr:one)"],
    [":(attr:-one)"],
    [":(attr:!one)"],
    [":(attr:one=x\\,y)"],
    [":(attr:one two)"],
    [":(attr:-merge binary)"],
    [":(attr:one,glob)*.a"],
    [":(exclude,attr:one)"],
  ].map((paths) => [paths]),
)("selects by %j as git does", async (paths) => {
  const repo = await place.open();
  const { tracked, untracked } = await listFiles(repo, { paths, untracked: true });
  expect([...untracked, ...tracked.map(({ path }) => path)]).toEqual(lines(place.git("ls-files", "-co", ...paths)));
  const changes = await status(repo, { paths, untrackedFiles: "all" });
  expect(changes.map(({ index, workTree, path }) => `${index}${workTree} ${path}`)).toEqual(
    lines(place.git("status", "--porcelain", "-uall", ...paths)),
  );
  const { bytes } = await archiveOf(place, { format: "tar", paths });
  expect(Object.keys(filesOf(bytes))).toEqual(tracked.map(({ path }) => path));
});

it("selects by mode, as git does since 2.44", async () => {
  const own = place.copy();
  own.exec("chmod", "+x", "f.c");
  const paths = [":(attr:builtin_objectmode=100755)"];
  expect((await listFiles(await own.open(), { paths })).tracked.map(({ path }) => path)).toEqual(["f.c"]);
  expect(Object.keys(filesOf((await archiveOf(own.commit(), { paths })).bytes))).toEqual(["f.c"]);
});

it.each([":(attr:)", ":(attr:a,attr:b)", ":(attr:a=b*)", ":(attr:-a=b)", ":(attr:a$)", ":(attr:a", ":-x", ":/#x"])(
  "refuses %s as git does",
  async (text) => {
    expect(() => place.git("ls-files", text)).toThrow(/exit 128/);
    await expectFailure(listFiles(await place.open(), { paths: [text] }), "INVALID_ARGUMENT");
  },
);

it.each([
  ["doc", ":(icase)readme"],
  ["doc", ":(icase)*ME"],
  ["doc", ":(icase)../doc/readme"],
  ["doc", ":(icase,top)doc/readme"],
  ["doc/in", ":(icase)../in/X"],
])("in %s, folds only what %s itself names", async (subfolder, text) => {
  const { tracked } = await listFiles(await place.open(), { paths: [text], subfolder });
  expect(tracked.map(({ path }) => path)).toEqual(lines(place.at(subfolder).git("ls-files", "--full-name", text)));
});

it("archives with :(icase) in a folder whose name another has in capitals", async () => {
  const { bytes } = await archiveOf(place, { format: "tar", subfolder: "doc", paths: [":(icase)readme"] });
  expectSameTar(bytes, place.at("doc").git("archive", "HEAD", ":(icase)readme"));
});

it("takes the magic top and literal in ls-tree", () => {
  for (const paths of [[":/f.a", ":(top)DOC/", ":(literal)y.a", "::z.a", ":/::odd", ":/./f.b"], [":/"], [":"]])
    expectSameOutput(place.at("doc"), "ls-tree", "HEAD", ...paths);
});

it.each([":!f.a", ":(glob)*", ":(icase)F.A", ":(attr:one)", ""])("refuses '%s' in ls-tree, as git does", (text) => {
  expect(() => place.git("ls-tree", "HEAD", text)).toThrow(/exit 128/);
  expect(place.run("ls-tree", "HEAD", text)).toMatchObject({ status: 128, stdout: Buffer.alloc(0) });
});
