import { Z_FINISH, Z_NO_FLUSH, Z_STREAM_END, zlibDeflate } from "pako";
import { concat } from "../../lib/bytes.js";
import { newDeflateStream, outputOf, setInput, setOutput } from "../../lib/codec/portable-codec.js";
import { RECORD_SIZE } from "./tar.js";

/** Git's buffer. At level 0 its size shows in the output. */
const GIT_OUTPUT_SIZE = 16 * 1024;

/** `header`, and then one classic zlib stream that is fed a tar record at a time. */
export async function* deflateAsGit(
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
