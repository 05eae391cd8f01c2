import { expect, it } from "vitest";
import { ZipQueue } from "../../../archive/writers/zip-queue.js";
import { nodeCodec } from "../../../hosts/node/node-codec.js";
import { BufferPool } from "../../../lib/memory/buffer-pool.js";

it("holds no view of a caller's buffer while an entry waits behind a slow one", async () => {
  const written = [];
  const zip = { begin() {}, end: (stored) => written.push([stored[0], stored.buffer.byteLength < 2 ** 16]) };
  const deflate = async () => Uint8Array.of(1);
  const queue = new ZipQueue(zip, { codec: nodeCodec, compression: { level: 5 }, pool: new BufferPool(), deflate });
  const loaded = { path: "a", entry: { mode: 0o100644 } };
  const large = new Uint8Array(2 ** 20).fill(2);
  queue.add(loaded, { data: large.subarray(0, 100) });
  queue.add(loaded, { stored: large.subarray(0, 10), size: 100, crc: 0, looksBinary: false });
  large.fill(3);
  await queue.flush();
  expect(written).toEqual([
    [1, true],
    [2, true],
  ]);
});
