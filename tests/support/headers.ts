// Finds and changes the headers of a sound archive.
import fc from "fast-check";

const fieldsAt = (start, widths) => {
  let at = start;
  return widths.map((length) => {
    at += length;
    return { at: at - length, length, header: start };
  });
};

/** Sets the checksum of the tar header that starts at `at`. */
export function mendChecksum(tar, at = 0) {
  const header = tar.subarray(at, at + 512).fill(" ", 148, 156);
  const sum = header.reduce((total, byte) => total + byte, 0);
  header.write(`${sum.toString(8).padStart(7, "0")}\0`, 148);
}

/** As `{ at, length, header }`. The text of an extended header counts, and so does its padding. */
export function tarFields(tar) {
  const fields = [];
  for (let at = 0; tar[at] !== 0; ) {
    const size = Number.parseInt(tar.toString("latin1", at + 124, at + 136), 8);
    fields.push(...fieldsAt(at, [100, 8, 8, 8, 12, 12, 8, 1, 100, 6, 2, 32, 32, 8, 8, 41, 96, 1, 12, 17]));
    // The type and the mode decide the most, so they are picked more often.
    fields.push(...Array(3).fill({ at: at + 156, length: 1, header: at }), { at: at + 100, length: 8, header: at });
    if ("xgLK".includes(String.fromCharCode(tar[at + 156])))
      fields.push(...Array(5).fill({ at: at + 512, length: size + 2, header: at }));
    at += 512 + Math.ceil(size / 512) * 512;
  }
  return fields;
}

/** Likewise, for a ZIP whose data holds no signature. */
export function zipFields(zip) {
  const short = (at) => zip.readUInt16LE(at);
  const extra = (length) => (length ? [2, 2, length - 4] : []);
  const layouts = {
    "\x03\x04": (at) => [4, 1, 1, 1, 1, 2, 4, 4, 4, 4, 2, 2, short(at + 26), ...extra(short(at + 28))],
    "\x07\x08": () => [4, 4, 4, 4],
    "\x01\x02": (at) => [
      4,
      1,
      1,
      1,
      1,
      1,
      1,
      2,
      4,
      4,
      4,
      4,
      2,
      2,
      2,
      2,
      2,
      1,
      1,
      1,
      1,
      4,
      short(at + 28),
      ...extra(short(at + 30)),
    ],
    "\x06\x06": () => [4, 8, 2, 2, 4, 4, 8, 8, 8, 8],
    "\x06\x07": () => [4, 4, 8, 4],
    "\x05\x06": (at) => [4, 2, 2, 2, 2, 4, 4, 2, short(at + 20)],
  };
  return Array.from(zip.toString("latin1").matchAll(/PK(?=(..))/gs))
    .flatMap(({ index, 1: kind }) => fieldsAt(index, layouts[kind]?.(index) ?? []))
    .filter(({ length }) => length > 0);
}

export const gzipFields = () => fieldsAt(0, [2, 1, 1, 4, 1, 1]);

const TELLING = [..."\0 /.\\-+_x01234567789gxLKVSDMNX\n=\x01\x02\x03\x08\x10\x80\xff"].map((text) =>
  text.charCodeAt(0),
);
const byte = fc.oneof(fc.constantFrom(...TELLING), fc.nat(255));
const anyPlace = fc.noBias(fc.nat(9999));

/** A change to one field, for `applyChange`. */
export const change = fc.record({
  field: anyPlace,
  offset: fc.oneof(fc.constant(0), fc.nat(7), anyPlace),
  how: fc.constantFrom("set", "set", "flip", "fill"),
  byte,
});

/** Changes `bytes` in place, and returns the field. */
export function applyChange(bytes, fields, { field, offset, how, byte }) {
  const { at, length } = fields[field % fields.length];
  const place = at + (offset % length);
  if (how === "flip") bytes[place] ^= 1 << (byte % 8);
  else bytes.fill(byte, place, how === "fill" ? at + length : place + 1);
  return fields[field % fields.length];
}
