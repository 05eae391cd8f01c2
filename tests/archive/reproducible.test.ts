import { createHash } from "node:crypto";
import { utimesSync } from "node:fs";
import { expect, it } from "vitest";
import { snapshot } from "../../api/node.js";
import { archiveOf } from "../support/compare.js";
import { noise, ROOT, scratch } from "../support/place.js";
import { project } from "../support/samples.js";
import { IS_QUICK, skipsWithout } from "../support/tools.js";
import { readZip } from "../support/unpack.js";

const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
const LARGE = Buffer.alloc(9_000_000, noise(5000).toString("hex"));
const SAMPLE_TAR_GZ = "45445c579d48dc51ecd5711290367c9f9d475d2353792cb16ff90f0aa26565a0";

// These may never change: people publish them. An update of pako or fflate that moves one must not be taken.
it.each([
  ["zip", "04fd1f12213d8d095d73b5920b7635ee0bc808678a1bf87931956488e0d40e1f"],
  ["tar", "9f22169819958ed8e979ae954b658d6502e78c51db41b2332a517489a18e3a31"],
  ["tar.gz", SAMPLE_TAR_GZ],
])("keeps the checksum of the sample as %s", async (format, checksum) => {
  const { bytes } = await archiveOf(scratch().at(`${ROOT}/testrepos/sample.git`), { format, reproducible: true });
  expect(sha256(bytes)).toBe(checksum);
});

it("keeps the checksum of a ZIP whose file is compressed in blocks", async () => {
  const { bytes } = await archiveOf(
    scratch()
      .init()
      .commit({ large: LARGE, noise: noise(70_000) }),
    { reproducible: true },
  );
  expect(sha256(bytes)).toBe("2acc550ec0c08394e51ea5f2eba9b84e7e4d073c74fc99311a38714020e6867b");
});

it("keeps the checksum of a ZIP with files on both sides of the size where blocks begin", async () => {
  const files = { whole: LARGE.subarray(0, 2 ** 20), blocks: LARGE.subarray(0, 2 ** 20 + 1) };
  const { bytes } = await archiveOf(scratch().init().commit(files), { reproducible: true });
  expect(sha256(bytes)).toBe("374e05014a5c78301f463604f056fb50c376487430407d0575804e45880f9fbd");
});

// Git before 2.38 runs gzip, and some systems build it with zlib-ng. Both give other bytes.
const gitsSample = scratch().git(`--git-dir=${ROOT}/testrepos/sample.git`, "archive", "--format=tgz", "HEAD");
const lacksClassicZlib = skipsWithout("git 2.38 or later with classic zlib", sha256(gitsSample) === SAMPLE_TAR_GZ);

it.skipIf(lacksClassicZlib).each([undefined, 0, 1, 9])("gives git's very tar.gz at level %s", async (level) => {
  const place = project().commit({ more: noise(400_000).toString("hex") });
  const gits = place.git("archive", "--format=tgz", ...(level === undefined ? [] : [`-${level}`]), "HEAD");
  expect(sha256((await archiveOf(place, { format: "tgz", level, reproducible: true })).bytes)).toBe(sha256(gits));
});

it.skipIf(IS_QUICK).each(["zip", "tgz"])(
  "gives one %s whatever the packing, config, zone, codec or threads",
  (format) => {
    const place = project().commit({
      large: LARGE,
      "also-large": LARGE.subarray(9),
      ".gitattributes": "V export-subst\n",
      V: "$Format:%aN %H %P$",
    });
    const checksum = (...rest) => sha256(place.bale("archive", "--reproducible", `--format=${format}`, ...rest));
    const first = checksum();
    place.git("-c", "pack.compression=9", "repack", "-adFq");
    place.git("replace", "HEAD:empty", "HEAD:README.md");
    place.write({
      ".git/config": "[core]\nautocrlf = true\n[tar]\numask = 077\n",
      ".git/info/attributes": "lib export-ignore",
      ".git/shallow": place.git("rev-parse", "HEAD"),
      ".mailmap": "X <test@example.com>",
    });
    expect([
      checksum("--threads=1", { env: { TZ: "Asia/Kathmandu" } }),
      checksum({ env: { GITBALE_PURE: "1" } }),
    ]).toEqual([first, first]);
  },
);

it("dates a tree or a snapshot by mtime, SOURCE_DATE_EPOCH or 1980", async () => {
  const place = project();
  const timeOf = (bytes) => Buffer.from(readZip(bytes).entries[0].fields.extra, "hex").readUInt32LE(5);
  for (const command of [["archive", "HEAD^{tree}"], ["snapshot"]]) {
    const time = (...rest) => timeOf(place.bale(...command, "--reproducible", "--format=zip", ...rest));
    const env = { SOURCE_DATE_EPOCH: "1600000000" };
    expect([time(), time({ env }), time("--mtime=@1500000000", { env })]).toEqual([315532800, 1600000000, 1500000000]);
  }
  const before = await archiveOf(place, { reproducible: true }, snapshot);
  utimesSync(place.file("empty"), 5, 5);
  expect(sha256((await archiveOf(place, { reproducible: true }, snapshot)).bytes)).toBe(sha256(before.bytes));
});

it("warns of placeholders that change as the repository grows", async () => {
  const place = project().commit({ ".gitattributes": "V export-subst\n", V: "$Format:%H %cI %h %D %(describe)$" });
  expect((await archiveOf(place)).warnings).toEqual([]);
  expect((await archiveOf(place, { reproducible: true })).warnings).toMatchObject([
    { message: expect.stringContaining("uses %h, %D, %(describe),") },
  ]);
});
