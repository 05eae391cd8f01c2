import { expect, it } from "vitest";
import * as parse from "../../api/parse.js";
import { idOf, loosePath, packPath, put } from "../support/craft.js";
import { scratch } from "../support/place.js";
import { project } from "../support/samples.js";

const ID = "1".repeat(40);
const latin1 = (text) => new Uint8Array(Buffer.from(text, "latin1"));
const failure = (read) => {
  try {
    return read();
  } catch ({ code, offset, message }) {
    return { code, offset, message };
  }
};

it.each([
  [
    "several authors",
    `tree ${ID}\nauthor A <a> 1 +0000\nauthor B <b> 2 +0100\ncommitter C <c> 3 -0130\n\nText\n`,
    { author: { name: "B", time: 2 } },
  ],
  [
    "a signature",
    `tree ${ID}\nparent ${ID}\ngpgsig one\n \n two\n\nText`,
    { parents: [ID], headers: expect.arrayContaining([["gpgsig", "one\n\ntwo"]]) },
  ],
  [
    "no message",
    `tree ${ID}\nauthor <> \n`,
    { author: { name: "", email: "", time: null }, committer: null, message: "" },
  ],
  ["another encoding", `tree ${ID}\nencoding ISO-8859-1\n\ncaf\xe9`, { encoding: "ISO-8859-1", message: "caf\udce9" }],
])("reads a commit with %s, and writes the same bytes", (_, text, fields) => {
  const commit = parse.parseCommit(latin1(text));
  expect(commit).toMatchObject(fields);
  expect(parse.serializeCommit(commit)).toEqual(latin1(text));
});

it("converts a commit's text from the encoding that it declares", async () => {
  const place = scratch().init();
  const id = put(place, "commit", latin1(`tree ${ID}\nauthor Ren\xe9 <r> 1 +0000\nencoding ISO-8859-1\n\ncaf\xe9\n`));
  expect(await (await place.open()).objects.readCommit(id)).toMatchObject({
    author: { name: "René" },
    message: "café\n",
  });
});

it("reads a tag without a tagger", () => {
  const tag = parse.parseTag(latin1(`object ${ID}\ntype tree\ntag v0\n\nOld\n`));
  expect(tag).toMatchObject({ object: ID, type: "tree", name: "v0", tagger: null, message: "Old\n" });
});

it("reads odd modes as git does, and keeps their spelling", () => {
  const bytes = latin1(
    ["100664 a", "040000 b", "100700 c", "0 d"].map((entry) => `${entry}\0${"\x11".repeat(20)}`).join(""),
  );
  const entries = parse.parseTree(bytes);
  expect(entries.map(({ mode }) => mode)).toEqual([0o100644, 0o40000, 0o100755, 0o160000]);
  expect(parse.serializeTree(entries)).toEqual(bytes);
});

it.each([
  [() => parse.parseCommit(latin1(`tree ${ID}\nparent 12\n`)), 46, '"parent" line is malformed'],
  [() => parse.parseTag(latin1(`object ${ID}\ntag v\n`)), 48, '"type" line is missing'],
  [() => parse.parseTree(latin1("100644 a\0short")), 9, "id is cut short"],
  [() => parse.parseDelta(latin1("\x04\x40\x90\x40")), 2, "copies bytes 0–64 from a base of 4"],
  [() => parse.parseDelta(latin1("\x04\x05\x05ab")), 3, "inserted text is cut short"],
  [() => parse.parseDelta(latin1("\x04\xff\xff\xff\xff\x03\x01x")), 8, "yields 1 bytes, but declares"],
  [() => parse.parsePackEntry(latin1("..\x50"), 2), 2, "type 5 is unknown"],
  [() => parse.parseLooseObject(new Uint8Array(0)), 0, "empty"],
  [() => parse.parsePackedRefs(latin1(`${ID} refs/a\nnonsense\n`)), 48, "unexpected line"],
  [() => parse.parseRevision("main^{forest}"), 4, "not a valid revision"],
])("says where a fault is: %#", (read, offset, message) => {
  expect(failure(read)).toMatchObject({ offset, message: expect.stringContaining(message) });
});

it("reads a loose file", () => {
  const place = project();
  expect(parse.parseLooseObject(place.read(loosePath(idOf("blob", "dash"))))).toEqual({
    type: "blob",
    data: latin1("dash"),
  });
});

it("rebuilds every object of a pack from the pure parsers alone", () => {
  const place = project();
  place.git("repack", "-adfq");
  const pack = place.read(packPath(place));
  const objectAt = (offset) => {
    const { type, data, base } = parse.parsePackEntry(pack, offset);
    return base === null
      ? { type, data }
      : { type: objectAt(base).type, data: parse.applyDelta(objectAt(base).data, data) };
  };
  const { entries } = parse.parsePackIndex(place.read(packPath(place, "idx")));
  const listed = entries.map(({ id, offset, crc32 }) => `${offset} ${id} (${crc32.toString(16).padStart(8, "0")})`);
  expect(listed.join("\n")).toBe(place.text("show-index", { input: place.read(packPath(place, "idx")) }));
  for (const { id, offset } of entries) expect(idOf(objectAt(offset).type, objectAt(offset).data)).toBe(id);
});

it.each([
  ["windows-1252", "\x80 \x93x\x94"],
  ["CP932", "\x93\xfa\x96\x7b"],
])("reads a commit in %s as git log does", async (encoding, message) => {
  const place = scratch().init();
  const id = put(place, "commit", latin1(`tree ${ID}\nauthor A <a> 1 +0000\nencoding ${encoding}\n\n${message}\n`));
  const { objects } = await place.open();
  expect((await objects.readCommit(id)).message.trim()).toBe(place.text("log", "-1", "--format=%s", id));
});
