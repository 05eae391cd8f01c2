import { createHash } from "node:crypto";
import { crc32, deflateSync, inflateRawSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { nodeCodec } from "../../../hosts/node/node-codec.js";
import { inflatePieces } from "../../../lib/codec/codec.js";
import { portableCodec } from "../../../lib/codec/portable-codec.js";
import { BufferPool } from "../../../lib/memory/buffer-pool.js";
import { gather, noise } from "../../support/place.js";

const content = fc
  .array(fc.tuple(fc.nat(3), fc.constantFrom(1, 20, 3000, 70_000), fc.nat(3)), { maxLength: 5 })
  .map((runs) =>
    Buffer.concat(runs.map(([seed, size, repeats]) => Buffer.concat(Array(repeats).fill(noise(size, seed))))),
  );
const same = (a, b) => expect(Buffer.from(a).equals(b)).toBe(true);

describe.each([
  ["Node's codec", nodeCodec],
  ["the portable codec", portableCodec],
])("%s", (_, codec) => {
  it("inflates a stream, and says where it ends or why it cannot", () => {
    const property = fc.property(content, fc.nat(9), (data, level) => {
      const stream = deflateSync(data, { level });
      const inflated = codec.inflate(Buffer.concat([stream, noise(9)]), data.length);
      same(inflated.data, data);
      expect(inflated.used).toBe(stream.length);
      same(codec.inflate(stream, data.length, new BufferPool()).data, data);
      expect(codec.inflate(stream.subarray(0, -1), data.length)).toBe("truncated");
      if (data.length > 0) expect(codec.inflate(stream, data.length - 1)).toBe("too long");
      stream[stream.length - 1] ^= 1;
      expect(() => codec.inflate(stream, data.length)).toThrow("compressed data is invalid");
    });
    fc.assert(property, { numRuns: 40 });
  });

  it("inflates in pieces however the input is cut", async () => {
    const property = fc.asyncProperty(content, fc.nat(), fc.nat(2), async (data, cut, extra) => {
      const stream = deflateSync(data);
      const input = Buffer.concat([stream, Buffer.alloc(extra)]);
      const pieces = await gather(
        inflatePieces(codec, "zlib", [input.subarray(0, cut % input.length), input.subarray(cut % input.length)]),
      );
      same(Buffer.concat(pieces.map(({ output }) => output)), data);
      same(Buffer.concat(pieces.map((piece) => piece.input)), stream);
      await expect(gather(inflatePieces(codec, "zlib", [stream.subarray(0, -1)]))).rejects.toThrow(
        "compressed data is invalid",
      );
    });
    await fc.assert(property, { numRuns: 40 });
  });

  it("deflates blocks that join into one stream", () => {
    const property = fc.property(content, content, fc.nat(9), (first, second, level) => {
      const dictionary = first.length > 0 ? first.subarray(-32768) : undefined;
      const blocks = [codec.deflate(first, { level, more: true }), codec.deflate(second, { level, dictionary })];
      same(inflateRawSync(Buffer.concat(blocks)), Buffer.concat([first, second]));
    });
    fc.assert(property, { numRuns: 30 });
  });

  it("deflates to the same bytes whatever it deflated before", () => {
    const text = fc.string({ unit: fc.constantFrom("ab", "abc", "\n"), minLength: 20, maxLength: 300, size: "max" });
    const property = fc.property(text, text, text, (own, ...earlier) => {
      const [first, second] = earlier.map((before) => {
        codec.deflate(Buffer.from(own + before), { level: 5 });
        return codec.deflate(Buffer.from(own), { level: 5 });
      });
      same(first, second);
    });
    fc.assert(property, { numRuns: 200 });
  });

  it("gives back what it borrowed for a stream that is cut short", () => {
    const pool = new BufferPool();
    const only = pool.borrow(3000);
    pool.giveBack(only);
    expect(codec.inflate(deflateSync(noise(3000)).subarray(0, 100), 3000, pool)).toBe("truncated");
    expect(pool.borrow(3000).buffer).toBe(only.buffer);
  });

  it("hashes and checksums", () => {
    const property = fc.property(content, fc.constantFrom("sha1", "sha256"), (data, format) => {
      expect(codec.digest(format, "head", data)).toBe(createHash(format).update("head").update(data).digest("hex"));
      expect(codec.crc32(data.subarray(3), codec.crc32(data.subarray(0, 3)))).toBe(crc32(data));
    });
    fc.assert(property, { numRuns: 30 });
    expect(codec.crc32(new Uint8Array(0), 7)).toBe(7);
  });
});
