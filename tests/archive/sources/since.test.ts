import { chmodSync, rmSync } from "node:fs";
import { expect, it } from "vitest";
import { archiveOf } from "../../support/compare.js";
import { loosePath } from "../../support/craft.js";
import { project } from "../../support/samples.js";
import { filesOf } from "../../support/unpack.js";

function changedProject() {
  const place = project();
  for (const path of ["lib", "empty", "src/deep", "constructor"]) rmSync(place.file(path), { recursive: true });
  chmodSync(place.file("README.md"), 0o755);
  return place.commit({ lib: "was a folder", "empty/was-a-file": "", "new/dir/file": "n" });
}

it.each([[[]], [["src", "constructor"]], [[":!*.txt"]]])(
  "holds what git diff calls added or changed, and lists the deleted, in %j",
  async (paths) => {
    const place = changedProject();
    const { bytes, summary } = await archiveOf(place, { since: "v1.0", paths });
    const diff = (filter) =>
      place
        .text("diff", "--name-only", "--no-renames", `--diff-filter=${filter}`, "v1.0", "HEAD", "--", ...paths)
        .split("\n");
    expect([Object.keys(filesOf(bytes)), summary.deleted]).toEqual([diff("d"), diff("D")]);
  },
);

it("does not read a subtree that is the same", async () => {
  const place = changedProject();
  rmSync(place.file(loosePath(place.text("rev-parse", "HEAD:docs"))));
  expect(filesOf((await archiveOf(place, { since: "HEAD~" })).bytes)).toHaveProperty(["new/dir/file"]);
});

it("gives an empty archive when nothing changed, even with a pathspec", async () => {
  expect((await archiveOf(project(), { since: "HEAD", paths: ["src"] })).summary).toMatchObject({
    files: 0,
    deleted: [],
  });
});
