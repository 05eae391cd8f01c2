// A browser's `File` as an open file, and a browser's errors as gitbale's.
import { GitError } from "../../lib/errors.js";
import type { FileStat, OpenFile } from "../../lib/fs/file-system.js";
import { heldFile } from "../held-file.js";

/** What a browser throws when nothing of the kind is there. */
export const ABSENT: readonly string[] = ["NotFoundError", "TypeMismatchError"];
/** Each read is a round trip to the browser's main process, so fewer and larger ones pay. */
export const WINDOW_SIZE = 256 * 1024;
export const CONCURRENCY = 16;
/** How often a small file is fetched again while it keeps changing. */
const ATTEMPTS = 3;

/** Makes a call. The errors named in `expected` give `undefined`, and any other failure is a `GitError`. */
export async function attempt<T>(
  action: string,
  path: string,
  call: () => Promise<T>,
  expected: readonly string[] = [],
): Promise<T | undefined> {
  try {
    return await call();
  } catch (cause) {
    if (cause instanceof GitError) throw cause;
    const { name, message } = cause as DOMException;
    if (expected.includes(name)) return undefined;
    throw new GitError("IO_ERROR", `cannot ${action} ${path}: ${message} (${name})`, { cause });
  }
}

export function blobStat(blob: Blob): FileStat {
  return { kind: "file", size: blob.size, mtimeMs: (blob as Partial<File>).lastModified };
}

/** A `File` cannot be read once it has changed. So a small one, such as a ref, is read at once, and `get` asked again. */
export async function openBlob(path: string, get: () => Promise<Blob | undefined>): Promise<OpenFile | undefined> {
  const changed = (): GitError =>
    new GitError("FILE_CHANGED", `${path} has changed or cannot be read; choose its folder again`);
  for (let attempts = 0; attempts < ATTEMPTS; attempts++) {
    const blob = await get();
    if (!blob) return undefined;
    if (blob.size > WINDOW_SIZE) {
      const read = async (offset: number, length: number): Promise<Uint8Array> =>
        (await bytesOf(path, blob.slice(offset, offset + length))) ?? Promise.reject(changed());
      return { stat: blobStat(blob), read, close(): void {} };
    }
    const content = await bytesOf(path, blob);
    if (content) return heldFile(content, blobStat(blob));
  }
  throw changed();
}

/** `undefined` if the file has changed. Firefox does not refuse to read it then, but gives what is there now. */
async function bytesOf(path: string, blob: Blob): Promise<Uint8Array | undefined> {
  const { size } = blob;
  const buffer = await attempt("read", path, () => blob.arrayBuffer(), ["NotReadableError", "NotFoundError"]);
  return buffer?.byteLength === size ? new Uint8Array(buffer) : undefined;
}
