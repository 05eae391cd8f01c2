import { collect } from "../lib/bytes.js";
import { GitError } from "../lib/errors.js";
import { fileChunks } from "../lib/fs/file-system.js";
import { writing } from "../lib/fs/lock-file.js";
import { checkCount, enforce } from "../lib/limits.js";
import { type ByteSource, chunksOf, knownSize } from "../lib/streams.js";
import type { Piece } from "./backend.js";
import type { ObjectDatabase } from "./object-database.js";
import { writeContent } from "./write-content.js";
import { destinationOf, writeObject } from "./write-object.js";

/** Options of `writeBlob`. */
export interface WriteBlobOptions {
  /** How many bytes a stream will give. Without it, the stream goes through a temporary file first. */
  size?: number;
}

export async function writeBlob(
  objects: ObjectDatabase,
  source: ByteSource,
  options: WriteBlobOptions = {},
): Promise<string> {
  const size = options.size ?? knownSize(source);
  if (size === undefined) return writeUnsized(objects, chunksOf(source));
  checkCount("size", size);
  const pieces = async function* (): AsyncGenerator<Piece> {
    let left = size;
    for await (const data of chunksOf(source)) {
      left -= data.length;
      if (left < 0) break;
      yield { data };
    }
    if (left === 0) return;
    throw new GitError(
      "INVALID_ARGUMENT",
      `the source has ${left < 0 ? "more" : "fewer"} than the stated ${size} bytes`,
    );
  };
  return writeContent(objects, { size, pieces });
}

/** The size comes first under the hash, so the bytes have to wait somewhere until it is known. */
async function writeUnsized(objects: ObjectDatabase, chunks: AsyncIterable<Uint8Array>): Promise<string> {
  const { limits } = objects.host;
  const folder = destinationOf(objects);
  let size = 0;
  if (typeof folder !== "string") {
    const bounded = async function* (): AsyncGenerator<Uint8Array> {
      for await (const chunk of chunks) {
        size += chunk.length;
        enforce(limits, "maxObjectSize", size, "the size of a blob for a backend");
        yield new Uint8Array(chunk);
      }
    };
    return writeObject(objects, "blob", await collect(bounded()));
  }
  return writing(objects.host, async (pending) => {
    const spool = await pending.temporary(folder);
    for await (const chunk of chunks) {
      size += chunk.length;
      await spool.write(chunk);
    }
    await spool.close(false);
    return writeBlob(objects, fileChunks(objects.host.fs, spool.path), { size });
  });
}
