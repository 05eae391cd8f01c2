import { expect, it } from "vitest";
import * as portable from "../../api/index.js";
import * as gitbale from "../../api/node.js";
import { gather, scratch } from "../support/place.js";
import { sample } from "../support/samples.js";

const repository = sample(() => scratch().init().commit({ a: "a" }));

async function heardFrom(call) {
  const heard = [];
  await call(await repository().open({ onWarning: (warning) => heard.push(warning) }));
  return heard;
}

it.each([
  ["prefx", "prefix"],
  ["path", "paths"],
  ["ref", "rev"],
  ["revision", "rev"],
  ["fromat", "format"],
  ["submodules", "recurseSubmodules"],
  ["worktree_attributes", "worktreeAttributes"],
  ["LFS", "lfs"],
])("takes %s for %s", async (typed, meant) => {
  expect(await heardFrom((repo) => gitbale.archive(repo, { [typed]: "x" }))).toMatchObject([
    { code: "IGNORED_OPTION", message: expect.stringMatching(`'${typed}'.*'${meant}'$`) },
  ]);
});

it("says nothing of known names, nor of one without a value", async () => {
  const options = { rev: "HEAD", maxEntries: 9, level: 1, other: undefined };
  expect(await heardFrom((repo) => gitbale.archive(repo, options))).toEqual([]);
});

it("warns of what only another function takes, and of the options of a ref's update", async () => {
  expect(await heardFrom((repo) => gitbale.snapshot(repo, { rev: "HEAD" }))).toHaveLength(1);
  expect(await heardFrom((repo) => repo.refs.update("refs/heads/x", null, { expect: null }))).toMatchObject([
    { message: expect.stringMatching(/'expected'$/) },
  ]);
});

it("does not apply a limit that it says it ignores", async () => {
  const options = { from: null, to: "HEAD", maxEntries: 0 };
  expect(await heardFrom((repo) => gitbale.diff(repo, options))).toMatchObject([{ code: "IGNORED_OPTION" }]);
});

it.each([
  ["gitbale", portable],
  ["gitbale/node", gitbale],
])("covers every function of %s that takes options", async (_, entry) => {
  const place = repository();
  const repo = await place.open();
  const parametersOf = (call) =>
    /^[^(]*\(([^)]*)\)/
      .exec(`${call}`)[1]
      .split(",")
      .map((each) => /\w*/.exec(each.trim())[0]);
  const functions = Object.values(entry).filter((each) => /^(?:async )?function/.test(`${each}`));
  const taking = functions.filter((call) => parametersOf(call).includes("options"));
  expect(taking).toEqual(expect.arrayContaining([entry.archive, entry.cloneRepository, entry.walkTree]));
  const silent = [];
  for (const call of taking) {
    // The listener throws, so that the call goes no further.
    const heard = new Error("heard");
    const onWarning = () => {
      throw heard;
    };
    const given = { repo, options: { fs: new entry.MemoryFileSystem(), nonsense: 1, onWarning } };
    const attempt = async () => {
      const result = call(...parametersOf(call).map((name) => given[name] ?? place.file("nowhere")));
      await (result.next ? gather(result) : result);
    };
    if ((await attempt().catch((error) => error)) !== heard) silent.push(call.name);
  }
  expect(silent).toEqual([]);
});
