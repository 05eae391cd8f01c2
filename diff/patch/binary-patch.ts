// What follows "GIT binary patch": the way forwards and the way back, each compressed and in base 85.
import { LF } from "../../lib/bytes.js";
import type { Codec } from "../../lib/codec/codec.js";
import { zlibCompress } from "../../lib/codec/zlib-wrapping.js";
import type { ByteWriter } from "../../lib/syntax/byte-writer.js";
import { createDelta } from "../../odb/pack/create-delta.js";

/** The digits of RFC 1924. */
const DIGITS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~";
/** A line starts with the letter for how many bytes it holds. */
const LENGTHS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const LEVEL = 1;

export function writeBinaryPatch(out: ByteWriter, codec: Codec, before: Uint8Array, after: Uint8Array): void {
  out.text("GIT binary patch\n");
  writeStep(out, codec, before, after);
  writeStep(out, codec, after, before);
}

/** A delta or the whole target, whichever is shorter. */
function writeStep(out: ByteWriter, codec: Codec, base: Uint8Array, target: Uint8Array): void {
  const whole = zlibCompress(codec, target, LEVEL);
  const delta = base.length > 0 && target.length > 0 ? createDelta(base, target, whole.length) : undefined;
  const packedDelta = delta && zlibCompress(codec, delta, LEVEL);
  const usesDelta = delta && packedDelta && packedDelta.length < whole.length;
  out.text(usesDelta ? `delta ${delta.length}\n` : `literal ${target.length}\n`);
  writeBase85(out, usesDelta ? packedDelta : whole);
  out.uint(1, LF);
}

/** Every four bytes become five digits, and zeros fill up the last four. */
function writeBase85(out: ByteWriter, data: Uint8Array): void {
  const line = new Uint8Array(2 + (LENGTHS.length / 4) * 5);
  for (let start = 0; start < data.length; start += LENGTHS.length) {
    const end = Math.min(start + LENGTHS.length, data.length);
    line[0] = LENGTHS.charCodeAt(end - start - 1);
    let length = 1;
    for (let at = start; at < end; at += 4, length += 5) {
      let value = 0;
      for (let n = at; n < at + 4; n++) value = value * 256 + (n < end ? data[n] : 0);
      for (let place = 4; place >= 0; place--, value = Math.floor(value / 85))
        line[length + place] = DIGITS.charCodeAt(value % 85);
    }
    line[length++] = LF;
    out.bytes(line.subarray(0, length));
  }
}
