import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { mergeTrees } from "../../api/node.js";
import { scratch } from "../support/place.js";
import { editedHistory, editedTexts, editedTrees } from "./arbitraries.js";
import { expectNoWrongMerge, expectSameMerges, importCommits, importSituations } from "./side-by-side.js";

const STYLES = ["merge", "diff3", "zdiff3"];
const PAIR = { ours: "ours0", theirs: "theirs0" };

describe("random edits of texts", () => {
  /** One merge, with a file for each sample. */
  function withTexts(place) {
    const samples = fc.sample(editedTexts);
    const treeOf = (role) => Object.fromEntries(samples.map((texts, at) => [`f${at}`, texts[role]]));
    importSituations(place, [{ base: treeOf("base"), ours: treeOf("ours"), theirs: treeOf("theirs") }]);
    return place;
  }

  it.each(STYLES)("get git's %s markers", async (style) => {
    const place = withTexts(scratch().init("repo", "--bare"));
    const [{ conflicts }] = await expectSameMerges(place, [PAIR], { "merge.conflictStyle": style });
    expect(conflicts.length).toBeGreaterThan(0);
  });

  it.each(["merge", "diff3"])("are united as by git, by option and by attribute, in the style %s", async (style) => {
    const place = withTexts(scratch().init("repo", "--bare"));
    const byOption = await mergeTrees(await place.open(), { ...PAIR, favor: "union", conflictStyle: style });
    place.write({ "info/attributes": "* merge=union\n" });
    expect(await expectSameMerges(place, [PAIR], { "merge.conflictStyle": style })).toEqual([byOption]);
    expect(byOption.conflicts).toEqual([]);
  });

  it.each(["ours", "theirs"])("are settled as by -X %s", async (favor) => {
    const place = withTexts(scratch().init());
    const result = await mergeTrees(await place.open(), { ...PAIR, favor });
    place.git("checkout", "-q", PAIR.ours);
    place.git("merge", "-q", "-X", favor, PAIR.theirs);
    expect(result).toEqual({ tree: place.text("rev-parse", "HEAD^{tree}"), conflicts: [] });
  });
});

it.each(["conflict", "true", "false"])("merges random edits of trees, with directoryRenames=%s", async (setting) => {
  const situations = fc.sample(editedTrees);
  const place = scratch().init("repo", "--bare");
  const pairs = importSituations(place, situations);
  await expectNoWrongMerge(place, pairs, { "merge.directoryRenames": setting }, situations);
});

it.each(["merge", "diff3"])("merges random histories with several bases or none, in the style %s", async (style) => {
  const histories = fc.sample(editedHistory).map((commits, at) => {
    const name = (number) => `h${at}-${number}`;
    return commits.map(({ parents, files }, number) => ({ name: name(number), parents: parents.map(name), files }));
  });
  const place = importCommits(scratch().init("repo", "--bare"), histories.flat());
  const pairs = histories.map((commits) => ({ ours: commits.at(-2).name, theirs: commits.at(-1).name }));
  await expectNoWrongMerge(place, pairs, { "merge.conflictStyle": style }, histories);
});
