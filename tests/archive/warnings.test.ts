// What an archive says where it is git's, but not what its maker meant.
import { describe, expect, it } from "vitest";
import { archiveOf } from "../support/compare.js";
import { scratch } from "../support/place.js";
import { sample, withSubmodules } from "../support/samples.js";
import { filesOf } from "../support/unpack.js";

const messages = async (place, options) => (await archiveOf(place, options)).warnings.map(({ message }) => message);

it("warns of a name that is not UTF-8, in a ZIP alone", async () => {
  const place = scratch().init().commit({ "caf\udce9": "1", café: "2" });
  expect((await archiveOf(place)).warnings).toMatchObject([{ code: "NAME_ENCODING", paths: ["caf\udce9"] }]);
  expect(await messages(place, { format: "tar" })).toEqual([]);
});

it.each([
  [0, "UTC"],
  [315_532_800, "America/New_York"],
])("gives the time %i in %s the first DOS date, and keeps the true one beside it", (seconds, TZ) => {
  const zip = scratch()
    .init()
    .commit({ a: "1" })
    .bale("archive", "--format=zip", `--mtime=@${seconds}`, { env: { TZ } });
  const [time, date, exact] = [zip.readUInt16LE(10), zip.readUInt16LE(12), zip.readUInt32LE(36)];
  expect({ time, date, exact }).toEqual({ time: 0, date: (1 << 5) | 1, exact: seconds });
});

it.each([
  [2 ** 32 - 1, "2106-02-07 06:28:14"],
  [2 ** 32, "2106-02-07 06:28:16"],
  [4_354_819_200, "2107-12-31 23:59:58"],
  [9e11, "2107-12-31 23:59:58"],
])("gives the time %i the DOS date %s and the last timestamp, so that neither wraps", (seconds, expected) => {
  const place = scratch().init().commit({ a: "1" });
  const zip = place.bale("archive", "--format=zip", `--mtime=@${seconds}`, { env: { TZ: "UTC" } });
  const [time, date] = [zip.readUInt16LE(10), zip.readUInt16LE(12)];
  const day = [1980 + (date >> 9), ((date >> 5) & 15) - 1, date & 31];
  const written = new Date(Date.UTC(...day, time >> 11, (time >> 5) & 63, (time & 31) * 2));
  expect(written).toEqual(new Date(`${expected}Z`));
  expect(zip.readUInt32LE(36)).toBe(2 ** 32 - 1);
});

describe("%(describe)", () => {
  const tagged = sample(() => {
    const place = scratch().init().commit({ ".gitattributes": "* export-subst\n" });
    place.git("tag", "-am", "One", "v1");
    return place.commit({ a: "$Format:%(describe)$", b: "$Format:%(describe)$", c: "$Format:%(describe:nope)$" });
  });

  it("is filled once, and only with valid options", async () => {
    expect(await messages(tagged(), { paths: ["a"] })).toEqual([]);
    expect(await messages(tagged(), { paths: ["a", "b"] })).toEqual([expect.stringMatching(/unfilled.*not the first/)]);
    expect(await messages(tagged(), { paths: ["c"] })).toEqual([expect.stringMatching(/unfilled.*invalid/)]);
  });

  it("is empty in a shallow clone, or for want of tags", async () => {
    const place = tagged();
    place.git("clone", "-q", "--depth=1", `file://${place.path}`, "../shallow");
    expect(await messages(place.at("../shallow"), { paths: ["a"] })).toEqual([expect.stringMatching(/empty.*shallow/)]);
    place.git("tag", "-d", "v1");
    expect(await messages(place, { paths: ["a"] })).toEqual([]);
  });
});

describe("an export-ignore rule", () => {
  const options = { recurseSubmodules: true };

  it.each([
    [".gitattributes", "/vendor/lib/lib.txt export-ignore", "vendor/lib/lib.txt"],
    [".gitattributes", "[attr]drop export-ignore\nvendor/*/inner/ drop", "vendor/lib/inner/inner.txt"],
    ["vendor/.gitattributes", "lib/*.txt export-ignore", "vendor/lib/lib.txt"],
  ])("in %s that points into a submodule names the pathspec that works: %j", async (file, rule, meant) => {
    const place = withSubmodules().commit({ [file]: `${rule}\n` });
    const before = await archiveOf(place, options);
    expect(before.warnings).toMatchObject([{ code: "IGNORED_RULE" }]);
    const after = await archiveOf(place, { ...options, paths: [/'(.*)'/.exec(before.warnings[0].message)[1]] });
    const gone = Object.keys(filesOf(before.bytes)).filter((path) => !(path in filesOf(after.bytes)));
    expect([gone, after.warnings]).toEqual([[meant], []]);
  });

  it("that points nowhere in particular, or elsewhere, is no cause for a warning", async () => {
    const rules = ["*.txt", "**/a/b", "inner/", "vendor/other/x", "vendor/library/x"].map(
      (each) => `${each} export-ignore`,
    );
    const place = withSubmodules().commit({ ".gitattributes": `${rules.join("\n")}\nvendor/lib/x -export-ignore\n` });
    expect(await messages(place, options)).toEqual([]);
  });
});
