// The gzip wrapper, as git writes it: no name, no time, made on Unix. https://www.rfc-editor.org/rfc/rfc1952
import { Z_FINISH, Z_NO_FLUSH, Z_STREAM_END, zlibDeflate } from "pako";
import { concat, viewOf } from "../../lib/bytes.js";
import { newDeflateStream, outputOf, setInput, setOutput } from "../../lib/portable-codec.js";
import type { Compressor } from "./compressor.js";
import { RECORD_SIZE } from "./tar.js";

const UNIX = 3;
/** Git's buffer. At level 0 its size shows in the output. */
const GIT_OUTPUT_SIZE = 16 * 1024;

/** With `likeGit`, the very bytes of `git archive --format=tar.gz`. Otherwise blocks are compressed side by side. */
export async function* gzip(
  tar: AsyncIterable<Uint8Array>,
  compressor: Compressor,
  likeGit: boolean,
): AsyncGenerator<Uint8Array> {
  const { codec, level, pool } = compressor;
  const header = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, level === 9 ? 2 : level < 2 ? 4 : 0, UNIX);
  let [crc, size] = [0, 0];
  async function* counted(): AsyncGenerator<Uint8Array> {
    for await (const chunk of tar) {
      crc = codec.crc32(chunk, crc);
      size += chunk.length;
      yield chunk;
      pool.giveBack(chunk);
    }
  }
  if (!likeGit) yield header;
  yield* likeGit ? deflateAsGit(header, counted(), level) : compressor.deflateAll(counted());
  const trailer = new Uint8Array(8);
  viewOf(trailer).setUint32(0, crc, true);
  viewOf(trailer).setUint32(4, size % 2 ** 32, true);
  yield trailer;
}

/** One classic zlib stream, fed a tar record at a time. */
async function* deflateAsGit(
  header: Uint8Array,
  tar: AsyncIterable<Uint8Array>,
  level: number,
): AsyncGenerator<Uint8Array> {
  const stream = newDeflateStream(level, true);
  setOutput(stream, concat([header, new Uint8Array(GIT_OUTPUT_SIZE - header.length)]));
  stream.next_out += header.length;
  stream.avail_out -= header.length;
  function* run(flush: typeof Z_NO_FLUSH | typeof Z_FINISH): Generator<Uint8Array> {
    for (let ended = false; !ended && (stream.avail_in > 0 || flush === Z_FINISH); ) {
      ended = zlibDeflate(stream, flush) === Z_STREAM_END;
      if (stream.avail_out > 0 && !ended) continue;
      yield outputOf(stream);
      setOutput(stream, new Uint8Array(GIT_OUTPUT_SIZE));
    }
  }
  for await (const chunk of tar) {
    for (let at = 0; at < chunk.length; at += RECORD_SIZE) {
      setInput(stream, chunk.subarray(at, at + RECORD_SIZE));
      yield* run(Z_NO_FLUSH);
    }
  }
  yield* run(Z_FINISH);
}
