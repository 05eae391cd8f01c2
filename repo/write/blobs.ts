import { collect } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { readChunks } from "../../lib/file-system.js";
import { checkCount, enforce } from "../../lib/limits.js";
import { writing } from "../../lib/lock-file.js";
import { type ByteSource, chunksOf, knownSize } from "../../lib/streams.js";
import type { Piece } from "../../odb/backend.js";
import { idOf, type ObjectType } from "../../odb/object.js";
import { writeContent } from "../../odb/write-content.js";
import { checkObject, destinationOf } from "../../odb/write-object.js";
import { checkCall } from "../check-call.js";
import type { Repository } from "../repository.js";

/** The id that an object would have in this repository. Nothing is written. */
export function hashObject(repo: Repository, type: ObjectType, data: Uint8Array): string {
  checkCall(repo);
  checkObject(type, data);
  return idOf(repo.context.codec, repo.objectFormat, type, data);
}

/** Options of `writeBlob`. */
export interface WriteBlobOptions {
  /** How many bytes a stream will give. Without it, the stream goes through a temporary file first. */
  size?: number;
}

/** Stores a blob of any size in bounded memory, and returns its id. */
export async function writeBlob(repo: Repository, source: ByteSource, options: WriteBlobOptions = {}): Promise<string> {
  checkCall(repo, options);
  const size = options.size ?? knownSize(source);
  if (size === undefined) return writeUnsized(repo, chunksOf(source));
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
  return writeContent(repo.objects, { size, pieces });
}

/** The size comes first under the hash, so the bytes have to wait somewhere until it is known. */
async function writeUnsized(repo: Repository, chunks: AsyncIterable<Uint8Array>): Promise<string> {
  const { limits } = repo.context;
  const folder = destinationOf(repo.objects);
  let size = 0;
  if (typeof folder !== "string") {
    const bounded = async function* (): AsyncGenerator<Uint8Array> {
      for await (const chunk of chunks) {
        size += chunk.length;
        enforce(limits, "maxObjectSize", size, "the size of a blob for a backend");
        yield new Uint8Array(chunk);
      }
    };
    return repo.objects.write("blob", await collect(bounded()));
  }
  return writing(repo.context, async (pending) => {
    const spool = await pending.temporary(folder);
    for await (const chunk of chunks) {
      size += chunk.length;
      await spool.write(chunk);
    }
    await spool.close(false);
    return writeBlob(repo, fileChunks(repo, spool.path), { size });
  });
}

export async function* fileChunks(repo: Repository, path: string): AsyncGenerator<Uint8Array> {
  const file = await repo.context.fs.open(path);
  if (!file) throw new GitError("PATH_NOT_FOUND", `there is no file ${path}`);
  try {
    yield* readChunks(file, 0, file.stat.size);
  } finally {
    await file.close();
  }
}
