// The gzip wrapper, as git writes it: no name, no time, made on Unix. https://www.rfc-editor.org/rfc/rfc1952

import { viewOf } from "../../lib/bytes.js";
import type { Compressor } from "./compressor.js";
import { deflateAsGit } from "./deflate-as-git.js";

const UNIX = 3;

/** With `likeGit`, the very bytes of `git archive --format=tar.gz`. Otherwise blocks are compressed side by side. */
export async function* gzip(
  tar: AsyncIterable<Uint8Array>,
  compressor: Compressor,
  likeGit: boolean,
): AsyncGenerator<Uint8Array> {
  const { codec, pool } = compressor;
  const { level } = compressor.compression;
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
