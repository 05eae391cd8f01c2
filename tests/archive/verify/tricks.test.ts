// Archives that look right to a simple reader, and that some real unpacker extracts to something else.
import { crc32, gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { verify } from "../../../api/node.js";
import { mendChecksum } from "../../support/headers.js";
import { expectFailure, scratch } from "../../support/place.js";

const repo = scratch().init().commit({ a: "same\n", b: "same\n" });
const check = async (bytes) => (await verify(await repo.open(), bytes, { rev: "HEAD" })).ok;

const GNU = "ustar  \0";

/** `fields` are by their offset in the header. */
function entry(name, data = "same\n", fields = {}) {
  const header = Buffer.alloc(512);
  const all = {
    0: name,
    100: "0000644",
    124: data.length.toString(8),
    156: "0",
    257: "ustar\x0000",
    ...fields,
  };
  for (const [at, text] of Object.entries(all)) header.write(text, Number(at), "latin1");
  mendChecksum(header);
  return Buffer.concat([header, Buffer.from(data), Buffer.alloc(-data.length & 511)]);
}
const pax = (record) => entry("pax", `${record.length + 4} ${record}\n`, { 156: "x" });

it.each([
  ["an extended header", [entry("a"), pax("path=./b"), entry("other")], true],
  [
    "a volume label and a hard link",
    [entry("label", "", { 156: "V" }), entry("a"), entry("b", "", { 156: "1", 157: "a" })],
    true,
  ],
  [
    "a second extended header that replaces the first",
    [entry("a"), pax("path=./b"), pax("mtime=100"), entry("evil")],
    false,
  ],
  ["a record that truncates", [entry("a"), pax("SCHILY.realsize=2"), entry("b")], false],
  ["a record that grants a capability", [entry("a"), pax("SCHILY.xattr.security.capability=x"), entry("b")], false],
  ["a prefix in a GNU header", [entry("a"), entry("b", "same\n", { 257: GNU, 345: "evil" })], false],
  ["a hard link with a mode of its own", [entry("a"), entry("b", "", { 100: "0000755", 156: "1", 157: "a" })], false],
  ["binary numbers", [entry("a", "same\n", { 108: "\x80\0\0\0\x7f\0\0\0", 136: "\xff".repeat(12) }), entry("b")], true],
  ["a label that replaces a file", [entry("a"), entry("b"), entry("b", "", { 156: "V" })], false],
  ["a label in a folder", [entry("x/y", "", { 156: "V" }), entry("a"), entry("b")], false],
  ["a size of GNU's that truncates", [entry("a"), entry("b", "same\n", { 257: GNU, 483: "2" })], false],
  ["a long link target for a file", [entry("a"), entry("k", "a", { 156: "K" }), entry("b")], false],
  ["a record in the padding", [entry("a"), pax("mtime=100").fill("13 path=evil\n", 525, 538), entry("b")], false],
  ["a file that Python takes for a folder", [entry("a"), pax("path=./b"), entry("x/", "same\n", { 156: "\0" })], false],
  ["a file named as a folder", [entry("a"), entry("b/.")], false],
  ["an entry for the root folder", [entry("/", "", { 156: "5" }), entry("a"), entry("b")], false],
  ["an extended header at the end", [entry("a"), entry("b"), pax("path=./c")], false],
  ["the start of a bzip2 stream", [entry("BZh91AY&SY", "", { 156: "g" }), entry("a"), entry("b")], false],
  ["a prefix that leads up", [entry("../../a"), entry("../../b")], false],
  ["a prefix inside .git", [entry(".git/hooks/a"), entry(".git/hooks/b")], false],
  ["an absolute prefix", [entry("/etc/a"), entry("/etc/b")], false],
])("judges a tar with %s", async (_, entries, isHonest) => {
  expect(await check(Buffer.concat([...entries, Buffer.alloc(1024)]))).toBe(isHonest);
});

it.each([
  [/mode is invalid/, entry("a", "same\n", { 100: "0004755x" })],
  [/mode is invalid/, entry("a", "same\n", { 100: "\x000004755" })],
  [/size is invalid/, entry("a", "same\n", { 124: "\t5" })],
  [/owner is invalid/, entry("a", "same\n", { 108: "9" })],
  [/format is unknown/, entry("a", "same\n", { 263: "  " })],
  [/'path' is invalid/, pax("path=a\0evil")],
  [/'mtime' is invalid/, pax("mtime=nan")],
])("refuses a tar whose %s", async (message, first) => {
  await expectFailure(check(Buffer.concat([first, entry("b"), Buffer.alloc(1024)])), "CORRUPT_ARCHIVE", message);
});

it("checks the flags and the checksum of a gzip header", async () => {
  const gzip = gzipSync(repo.git("archive", "HEAD"));
  const start = Buffer.from(gzip.subarray(0, 10)).fill(2, 3, 4);
  const withSum = (sum) => Buffer.concat([start, Buffer.of(sum, sum >> 8), gzip.subarray(10)]);
  expect(await check(withSum(crc32(start)))).toBe(true);
  await expectFailure(check(withSum(crc32(start) + 1)), "CORRUPT_ARCHIVE", /header does not match/);
  await expectFailure(check(gzip.fill(0x20, 3, 4)), "CORRUPT_ARCHIVE", /unknown flag/);
});

it("takes padding after a ZIP only while bsdtar still finds the directory", async () => {
  const padded = (length) => Buffer.concat([repo.git("archive", "--format=zip", "HEAD"), Buffer.alloc(length)]);
  expect([await check(padded(10240)), await check(padded(16384))]).toEqual([true, false]);
});

it.each([
  ["nothing odd", { 5: 3, 40: 0xa4, 41: 0x81 }, true],
  ["a symlink made on BeOS", { 5: 16, 40: 0xff, 41: 0xa1 }, false],
  ["an executable made on an Atari", { 5: 5, 40: 0xed, 41: 0x81 }, false],
  ["a flag that the local header lacks", { 9: 8 }, false],
  ["a version that unzip skips", { 6: 63 }, false],
  ["the attributes of an Amiga", { 5: 1 }, false],
  ["another disk", { 34: 1 }, false],
  ["the DOS mark of a volume label", { 38: 8 }, false],
  ["the DOS mark of a folder", { 38: 0x10 }, false],
  ["libarchive's field for a mode", { 47: 0x78, 48: 0x6c }, false],
])("judges a ZIP whose record has %s", async (_, bytes, isHonest) => {
  const zip = repo.git("archive", "--format=zip", "HEAD");
  const record = zip.lastIndexOf("PK\x01\x02");
  for (const [at, byte] of Object.entries(bytes)) zip[record + Number(at)] = byte;
  expect(await check(zip)).toBe(isHonest);
});

it("does not count an executable bit that unzip takes for a checksum", async () => {
  const place = repo.copy();
  place.git("update-index", "--chmod=+x", "b");
  const rev = place.text("write-tree");
  const zip = place.git("archive", "--format=zip", rev);
  zip[zip.lastIndexOf("PK\x01\x02") + 36] |= 4;
  expect(await verify(await place.open(), zip, { rev })).toMatchObject({ changed: ["b"] });
});
