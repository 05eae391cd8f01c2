// Seeded mutation that knows the shapes in git's formats: big- and little-endian sizes, varints, lines and keywords.
import fc from "fast-check";

const TOKENS = [
  "\0",
  "\n",
  "\r\n",
  " ",
  "/",
  "..",
  "\\",
  '"',
  "*",
  "**/",
  "[",
  "%",
  "$",
  "-1",
  "0",
  "99999999999999999999",
  ".git",
  "\x1b[2J",
];
const NUMBERS = [
  "\xff\xff\xff\xff",
  "\x7f\xff\xff\xff",
  "\x80\0\0\0",
  "\0\0\0\0",
  "\0\0\0\x01",
  "\xff\xff",
  "\xff\xff\xff\xff\xff\xff\xff\xff\x7f",
];

const position = fc.noBias(fc.nat());
const token = fc.constantFrom(...TOKENS, ...NUMBERS).map((text) => Buffer.from(text, "latin1"));
const splice = (bytes, at, removed, added = []) =>
  Buffer.concat([bytes.subarray(0, at), Buffer.from(added), bytes.subarray(at + removed)]);

/** Each takes the bytes and a position within them. */
const edit = fc.oneof(
  fc.nat(7).map((bit) => (bytes, at) => splice(bytes, at, 1, [bytes[at] ^ (1 << bit)])),
  fc.nat(255).map((byte) => (bytes, at) => splice(bytes, at, 1, [byte])),
  token.map((added) => (bytes, at) => splice(bytes, at, added.length, added)),
  token.map((added) => (bytes, at) => splice(bytes, at, 0, added)),
  fc.nat(40).map((length) => (bytes, at) => splice(bytes, at, length)),
  fc.nat(200).map((length) => (bytes, at) => splice(bytes, at, 0, bytes.subarray(at, at + length))),
  fc.constant((bytes, at) => bytes.subarray(0, at)),
);

/** One of the seeds after a few edits. */
export function mutationsOf(seeds) {
  return fc
    .tuple(fc.constantFrom(...seeds), fc.array(fc.tuple(edit, position), { minLength: 1, maxLength: 4 }))
    .map(
      ([seed, edits]) =>
        new Uint8Array(
          edits.reduce((bytes, [change, at]) => change(bytes, at % (bytes.length + 1)), Buffer.from(seed)),
        ),
    );
}
