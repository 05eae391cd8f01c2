// Archives that look right to a simple reader, and that some real unpacker extracts to something else.
import { expect, it } from "vitest";
import { verify } from "../../api/node.js";
import { scratch } from "../support/place.js";

const repo = scratch().init().commit({ a: "same\n", b: "same\n" });
const check = async (bytes) => (await verify(await repo.open(), bytes, { rev: "HEAD" })).ok;

/** `fields` are by their offset in the header. */
function entry(name, data = "same\n", fields = {}) {
  const header = Buffer.alloc(512);
  const all = {
    0: name,
    100: "0000644",
    124: data.length.toString(8),
    148: " ".repeat(8),
    156: "0",
    257: "ustar\x0000",
    ...fields,
  };
  for (const [at, text] of Object.entries(all)) header.write(text, Number(at));
  const sum = header.reduce((total, byte) => total + byte, 0);
  header.write(`${sum.toString(8).padStart(7, "0")}\0`, 148);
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
  ["a prefix in a GNU header", [entry("a"), entry("b", "same\n", { 257: "ustar  ", 345: "evil" })], false],
  ["a hard link with a mode of its own", [entry("a"), entry("b", "", { 100: "0000755", 156: "1", 157: "a" })], false],
  ["a prefix that leads up", [entry("../../a"), entry("../../b")], false],
  ["a prefix inside .git", [entry(".git/hooks/a"), entry(".git/hooks/b")], false],
  ["an absolute prefix", [entry("/etc/a"), entry("/etc/b")], false],
])("judges a tar with %s", async (_, entries, isHonest) => {
  expect(await check(Buffer.concat([...entries, Buffer.alloc(1024)]))).toBe(isHonest);
});

it.each([
  ["nothing odd", { 5: 3, 40: 0xa4, 41: 0x81 }, true],
  ["a symlink made on BeOS", { 5: 16, 40: 0xff, 41: 0xa1 }, false],
  ["an executable made on an Atari", { 5: 5, 40: 0xed, 41: 0x81 }, false],
  ["the DOS mark of a folder", { 38: 0x10 }, false],
  ["libarchive's field for a mode", { 47: 0x78, 48: 0x6c }, false],
])("judges a ZIP whose record has %s", async (_, bytes, isHonest) => {
  const zip = repo.git("archive", "--format=zip", "HEAD");
  const record = zip.lastIndexOf("PK\x01\x02");
  for (const [at, byte] of Object.entries(bytes)) zip[record + Number(at)] = byte;
  expect(await check(zip)).toBe(isHonest);
});
