import { inflateRawSync } from "node:zlib";
import { expect, it } from "vitest";
import { archive } from "../../../api/node.js";
import { archiveOf, expectSameZip } from "../../support/compare.js";
import { packPath } from "../../support/craft.js";
import { expectFailure, noise, scratch } from "../../support/place.js";
import { project, sample } from "../../support/samples.js";
import { IS_QUICK } from "../../support/tools.js";
import { filesOf, readZip } from "../../support/unpack.js";

const gitZip = (place, ...args) => place.git("archive", "--format=zip", ...args);
const LARGE = Buffer.alloc(9_000_000, noise(3000).toString("hex"));

const awkward = sample((...initFlags) => {
  const place = project(...initFlags);
  place.commit({
    "caf\udce9/r\udce9sum\udce9": "not UTF-8",
    "told.txt": "binary",
    ".gitattributes": "told.txt binary\n",
  });
  place.git("update-index", "--add", "--cacheinfo", `160000,${place.text("rev-parse", "HEAD")},vendor/lib`);
  place.git("commit", "-qm", "Add a submodule");
  place.git("gc", "-q");
  return place;
});

it.each([
  [{}, "HEAD"],
  [{ rev: "nested", prefix: "app-1.0//" }, "--prefix=app-1.0//", "nested"],
  [{ level: 9, prefix: "x-" }, "-9", "--prefix=x-", "HEAD"],
  [{ level: 0 }, "-0", "HEAD"],
])("has git's entries, modes, times, flags and comment with %j", async (options, ...args) => {
  for (const place of [awkward(), awkward("--object-format=sha256")]) {
    expectSameZip((await archiveOf(place, options)).bytes, gitZip(place, ...args));
  }
});

it.each(["@315600000 +0000", "@4200000000 +0000", "1690000001 -0700"])(
  "writes the time %s in the local zone, as git does",
  (when) => {
    const place = scratch().init().commit({ a: "a" }, "Dated", when);
    const env = { TZ: "America/New_York" };
    expectSameZip(place.bale("archive", "--format=zip", { env }), gitZip(place, "HEAD", { env }));
  },
);

it("hands a pack's DEFLATE streams on unchanged, unless a level is asked for", async () => {
  const place = scratch()
    .init()
    .commit({ small: noise(9000).toString("hex"), large: LARGE });
  place.git("-c", "pack.compression=3", "repack", "-adFq");
  const reused = async (options) =>
    readZip((await archiveOf(place, options)).bytes).entries.map(({ stored }) =>
      place.read(packPath(place)).includes(stored),
    );
  expect([await reused({}), await reused({ level: 6 })]).toEqual([
    [true, true],
    [false, false],
  ]);
});

it("compresses again what was packed without compression", async () => {
  const place = project().commit({ large: LARGE });
  place.git("-c", "pack.compression=0", "repack", "-adFq");
  expect((await archiveOf(place)).bytes.length).toBeLessThan(gitZip(place, "HEAD").length * 1.05);
});

it("stores everything at level 0, and never puts a descriptor on a stored entry", async () => {
  const place = project().commit({ large: LARGE });
  const kinds = async (level) =>
    new Set(
      readZip((await archiveOf(place, { level })).bytes).entries.map(
        (entry) => `${entry.method} ${entry.hasDescriptor}`,
      ),
    );
  expect([await kinds(0), await kinds(undefined)]).toEqual([
    new Set(["0 false"]),
    new Set(["0 false", "8 false", "8 true"]),
  ]);
});

it.each(["zip", "tgz"])("gives the same %s on any number of threads", async (format) => {
  const place = project().commit({ large: LARGE });
  const [one, ...others] = await Promise.all(
    [1, 2, 7].map(async (threads) => Buffer.from((await archiveOf(place, { format, threads })).bytes)),
  );
  expect(others.map((bytes) => bytes.equals(one))).toEqual([true, true]);
  if (format === "tgz") expect(inflateRawSync(one.subarray(10)).equals(place.git("archive", "HEAD"))).toBe(true);
});

it("writes an empty tree as an empty ZIP", async () => {
  const place = scratch().init().commit();
  expect(Buffer.from((await archiveOf(place)).bytes)).toEqual(gitZip(place, "HEAD"));
});

it.each([
  { format: "rar" },
  { level: 10 },
  { level: 1, format: "tar" },
  { threads: 0 },
  { mtime: new Date(Number.NaN) },
  { maxEntries: -1 },
])("refuses the options %j before any byte", async (options) =>
  expectFailure(archive(await project().open(), options), "INVALID_ARGUMENT"),
);

it.skipIf(IS_QUICK)("keeps large deltas apart while their buffers are borrowed and given back", async () => {
  const place = scratch().init();
  const versions = [20_000, 300_000, 3_000_000].flatMap((size) =>
    [1, 2, 3, 4].map((n) => [`${size}-${n}`, `${noise(size / 2, size).toString("hex")}${"more".repeat(n)}`]),
  );
  place.commit(Object.fromEntries(versions)).git("repack", "-adfq");
  for (const cacheSize of [0, 2 ** 22, undefined]) {
    const repo = await place.open({ cacheSize });
    for (const format of ["zip", "tar", "tgz"]) {
      const files = filesOf(await (await archive(repo, { format })).bytes());
      expect(versions.filter(([name, content]) => files[name] !== content).map(([name]) => name)).toEqual([]);
    }
  }
});
