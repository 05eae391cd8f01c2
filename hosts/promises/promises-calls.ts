// Between the values and errors of an `fs.promises` look-alike and gitbale's.
import { allocate } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import type { FileStat, FileWriter, OpenFile } from "../../lib/fs/file-system.js";
import { isWindowsPath } from "../../lib/fs/native-path.js";
import { decodeText, encodeText, isWellFormed } from "../../lib/text.js";
import { CANNOT_FLUSH } from "../flush-errors.js";
import { whileBusy } from "../while-busy.js";
import type { PromisesHandle, PromisesStats } from "./promises-api.js";

/** One read or write call moves less than 2 GiB. */
const LONGEST_TRANSFER = 2 ** 30;
/** What Windows refuses while another program has the file open. */
const CHANGES = ["create", "replace", "remove"];

/** Makes a call. The `expected` error codes give `undefined`, and any other failure is an `IO_ERROR`. */
export async function attempt<T>(
  action: string,
  path: string,
  call: (path: string) => Promise<T> | undefined,
  expected: readonly string[] = [],
): Promise<T | undefined> {
  try {
    const once = (): Promise<T> | undefined => call(toNative(path));
    return await (CHANGES.includes(action) && isWindowsPath(path) ? whileBusy<T | undefined>(once) : once());
  } catch (cause) {
    if (cause instanceof GitError) throw cause;
    const { code = "", message = String(cause) } = Object(cause) as { code?: string; message?: string };
    if (expected.includes(code)) return undefined;
    throw new GitError("IO_ERROR", `cannot ${action} ${path}: ${message}`, { cause });
  }
}

/** Only a disk has names that are not UTF-8, and Node takes those as bytes. */
export function toNative(path: string): string {
  return isWellFormed(path) ? path : (encodeText(path) as unknown as string);
}

/** Calls for names as text, and again for bytes if one was not UTF-8. */
export async function exactNames(call: (...options: object[]) => Promise<unknown>): Promise<string[]> {
  const names = [await call()].flat().map(String);
  if (!names.some((name) => name.includes("\ufffd"))) return names;
  const raw = [await call({ encoding: "buffer" })].flat();
  return raw.map((name) => (typeof name === "string" ? name : decodeText(name as Uint8Array)));
}

export function toStat(stats: PromisesStats): FileStat {
  const { mode, mtimeMs, ctimeMs, dev, ino, uid, gid } = stats as Partial<FileStat>;
  return {
    kind: stats.isFile() ? "file" : stats.isDirectory() ? "directory" : stats.isSymbolicLink() ? "symlink" : "other",
    size: Number(stats.size),
    mode: mode === undefined ? undefined : mode & 0o777,
    executable: mode === undefined ? undefined : (mode & 0o100) !== 0,
    ...{ mtimeMs, ctimeMs, dev, ino, uid, gid },
  };
}

export async function readerOf(path: string, handle: PromisesHandle): Promise<OpenFile> {
  const fill = async (offset: number, buffer: Uint8Array): Promise<Uint8Array> => {
    let filled = 0;
    while (filled < buffer.length) {
      const length = Math.min(buffer.length - filled, LONGEST_TRANSFER);
      const { bytesRead } = await handle.read(buffer, filled, length, offset + filled);
      if (bytesRead === 0) break;
      filled += bytesRead;
    }
    return buffer.subarray(0, filled);
  };
  try {
    return {
      stat: toStat(await handle.stat()),
      read: (offset: number, length: number): Promise<Uint8Array> =>
        attempt("read", path, () => fill(offset, allocate(length))) as Promise<Uint8Array>,
      close: (): Promise<void> => attempt("close", path, () => handle.close()),
    };
  } catch (error) {
    await handle.close();
    throw error;
  }
}

export function writerOf(path: string, handle: PromisesHandle): FileWriter {
  return {
    write: (data: Uint8Array): Promise<void> =>
      attempt("write", path, async () => {
        for (let at = 0; at < data.length; )
          at += (await handle.write(data, at, Math.min(data.length - at, LONGEST_TRANSFER))).bytesWritten;
      }),
    flush: (): Promise<void> => attempt("write", path, () => handle.sync?.(), CANNOT_FLUSH),
    close: (): Promise<void> => attempt("close", path, () => handle.close()),
  };
}
