import { pacer } from "../../lib/async.js";
import type { Codec } from "../../lib/codec.js";
import { GitError } from "../../lib/errors.js";
import type { Limits } from "../../lib/limits.js";
import { type ByteSource, chunksOf } from "../../lib/streams.js";
import { toByteString } from "../../lib/text.js";
import { WalkBudget } from "../../repo/tree-reader.js";
import { BLOCK_SIZE } from "../writers/tar.js";
import type { Listing } from "./listing.js";
import { gunzip, isGzip } from "./read-gzip.js";
import { isTarHeader, isZeroBlock, readTar } from "./read-tar.js";
import { isZip, readZip } from "./read-zip.js";
import { StreamReader } from "./stream-reader.js";

const OTHER_FORMATS = Object.entries({ xz: "\xfd7zXZ", bzip2: "BZh", zstd: "\x28\xb5\x2f\xfd", "7z": "7z\xbc\xaf" });

/** Lists a ZIP, tar or tar.gz, which it knows by its first bytes. Nothing is extracted. */
export async function readArchive(
  input: ByteSource,
  { codec, limits }: { codec: Codec; limits: Limits },
  signal?: AbortSignal,
): Promise<Listing & { format: "zip" | "tar" | "tar.gz" }> {
  const reader = new StreamReader(chunksOf(input), pacer(signal));
  const context = { reader, codec, budget: new WalkBudget(limits) };
  let tar = reader;
  try {
    const start = await reader.peek(BLOCK_SIZE);
    if (!isTarHeader(start) && isZip(start)) return { ...(await readZip(context)), format: "zip" };
    if (isGzip(start)) tar = new StreamReader(gunzip(context), reader.pace);
    const first = await tar.peek(BLOCK_SIZE);
    if (isTarHeader(first) || isZeroBlock(first)) {
      return { ...(await readTar({ ...context, reader: tar })), format: tar === reader ? "tar" : "tar.gz" };
    }
    const [other] = OTHER_FORMATS.find(([, magic]) => toByteString(start.subarray(0, magic.length)) === magic) ?? [];
    if (other) throw new GitError("UNSUPPORTED", `this is ${other} data; decompress it first, or pipe the tar in`);
    throw new GitError("CORRUPT_ARCHIVE", "this is not a ZIP, a tar or a tar.gz", { offset: 0 });
  } finally {
    await tar.close();
    await reader.close();
  }
}
