import { expect, it } from "vitest";
import { archive, status } from "../../../api/node.js";
import { archiveOf, expectSameZip } from "../../support/compare.js";
import { expectFailure, scratch } from "../../support/place.js";
import { filesOf } from "../../support/unpack.js";

it("marks a ZIP's text as diff.<driver>.binary says, unless it is to be reproducible", async () => {
  const drivers = ["yes", "no", "auto", "silent", "unknown", "cpp"];
  const files = [...drivers, "plain"].flatMap((name) => [
    [`text.${name}`, "text\n"],
    [`zero.${name}`, "\0"],
  ]);
  const rules = drivers.map((name) => `*.${name} diff=${name}\n`).join("");
  const place = scratch()
    .init()
    .commit({ ...Object.fromEntries(files), ".gitattributes": rules });
  const before = await archiveOf(place, { reproducible: true });
  const settings = { "yes.binary": "true", "no.binary": "false", "auto.binary": "auto", "silent.wordRegex": "." };
  for (const [key, value] of Object.entries({ ...settings, "default.binary": "true" }))
    place.git("config", `diff.${key}`, value);
  expectSameZip((await archiveOf(place)).bytes, place.git("archive", "--format=zip", "HEAD"));
  expect((await archiveOf(place, { reproducible: true })).bytes).toEqual(before.bytes);
});

// The values are those of git 2.55, since 2.39 has neither setting.
const place = scratch().init().commit({ "in/.gitattributes": "a export-ignore\nb text\n", "in/a": "", "in/b": "b\n" });
place.git("tag", "rules");
place.commit({ "in/.gitattributes": "b export-ignore\n" }).write({ "in/b": "b\r\n" });
const namesIn = async (repo, options) =>
  Object.keys(filesOf(await (await archive(repo, { ...options, subfolder: "in" })).bytes())).slice(1);

it.each([
  { config: { "attr.tree": "rules" } },
  { config: { "attr.tree": "HEAD" }, env: { ...place.env, GIT_ATTR_SOURCE: "rules" } },
])("takes the working tree's attributes from another tree (%#)", async (options) => {
  const repo = await place.open(options);
  expect(await namesIn(repo, { worktreeAttributes: true })).toEqual(["b"]);
  expect(await namesIn(repo, {})).toEqual(["a"]);
  expect(await namesIn(repo, { worktreeAttributes: true, reproducible: true })).toEqual(["a"]);
  expect(await status(repo, { paths: [":(attr:text)"] })).toMatchObject([{ path: "in/b" }]);
});

it("warns of an attr.tree that names nothing, and fails for such a GIT_ATTR_SOURCE", async () => {
  const warnings = [];
  const repo = await place.open({ config: { "attr.tree": "absent" }, onWarning: (each) => warnings.push(each) });
  expect(await namesIn(repo, { worktreeAttributes: true })).toEqual(["a"]);
  expect(warnings).toMatchObject([{ code: "IGNORED_RULE" }]);
  const other = await place.open({ env: { ...place.env, GIT_ATTR_SOURCE: "absent" } });
  await expectFailure(archive(other, { worktreeAttributes: true }), "UNKNOWN_REVISION", /GIT_ATTR_SOURCE/);
});
