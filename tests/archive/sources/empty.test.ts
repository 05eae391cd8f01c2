import { expect, it } from "vitest";
import { snapshot } from "../../../api/node.js";
import { archiveOf, expectSameTar } from "../../support/compare.js";
import { scratch } from "../../support/place.js";

const place = scratch()
  .init()
  .commit({ ".gitattributes": "*.x export-ignore\n", "hidden/a.x": "", "src/a": "" })
  .write({ "new/file": "" });
const empty = place.text("mktree", { input: "" });
const tree = place.text("mktree", { input: `${place.text("ls-tree", "HEAD")}\n040000 tree ${empty}\thollow\n` });
const hollow = place.text("commit-tree", "-m", "Add an empty tree", tree);

it.each([
  [{ subfolder: "new" }, "HEAD has no folder 'new'"],
  [{ subfolder: "hidden" }, "in 'hidden' is free of export-ignore"],
  [{ paths: ["hidden"] }, "export-ignore"],
  [{ paths: ["src", ":!src"] }, "selected by the pathspecs"],
  [{ since: "HEAD" }, "changed since HEAD"],
  [{ rev: empty }, "is empty"],
])("warns that %j archives no file", async (options, reason) => {
  const { warnings } = await archiveOf(place, options);
  expect(warnings).toMatchObject([{ code: "EMPTY_ARCHIVE", message: expect.stringContaining(reason) }]);
});

it("names a folder that the tree lacks on standard error", () => {
  expect(place.at("new").run("archive")).toMatchObject({ status: 0, stderr: expect.stringContaining("'new'") });
});

it("warns of an empty snapshot, and of no archive that holds a file", async () => {
  expect((await archiveOf(scratch().init(), {}, snapshot)).warnings).toMatchObject([{ code: "EMPTY_ARCHIVE" }]);
  expect((await archiveOf(place, {}, snapshot)).warnings).toEqual([]);
  expect((await archiveOf(place, { subfolder: "src" })).warnings).toEqual([]);
});

it.each([["hollow"], ["hollow/"], ["hollow", "src"], ["hol*"], [":(glob)s*c"]])(
  "takes a pathspec such as %s, which matches only a folder, as git does",
  async (...paths) => {
    const { bytes } = await archiveOf(place, { format: "tar", rev: hollow, paths });
    expectSameTar(bytes, place.git("archive", hollow, ...paths));
  },
);
