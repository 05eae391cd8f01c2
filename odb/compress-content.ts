import { concat } from "../lib/bytes.js";
import type { Codec } from "../lib/codec/codec.js";
import { adler32, zlibCompress, zlibHeader, zlibTrailer } from "../lib/codec/zlib-wrapping.js";
import type { Content } from "./content.js";

/** Pieces are gathered into blocks of this size, since each block is compressed apart from the others. */
const BLOCK_SIZE = 2 ** 20;

/** Content as a zlib stream, in bounded memory. A DEFLATE stream that storage holds is passed on as it is. */
export async function* compressContent(codec: Codec, content: Content, level: number): AsyncGenerator<Uint8Array> {
  if ("data" in content) return yield zlibCompress(codec, content.data, level, content.deflated);
  yield zlibHeader(level);
  let checksum = 1;
  let reused = false;
  let block: Uint8Array[] = [];
  let blockSize = 0;
  for await (const { data, deflated } of content.pieces()) {
    checksum = adler32(data, checksum);
    if (deflated) {
      reused = true;
      yield deflated;
      continue;
    }
    // A copy, since a caller's source may fill one buffer again and again.
    block.push(concat([data]));
    blockSize += data.length;
    if (blockSize < BLOCK_SIZE) continue;
    yield codec.deflate(concat(block), { level, more: true });
    [block, blockSize] = [[], 0];
  }
  if (!reused) yield codec.deflate(concat(block), { level });
  yield zlibTrailer(checksum);
}
