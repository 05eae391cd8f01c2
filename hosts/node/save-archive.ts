import * as fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { type Archive, ArchiveOutput, type ArchiveSummary } from "../../archive/archive-output.js";
import type { FileIdentity } from "../../archive/entry.js";
import { checkText, wrongArgument } from "../../lib/arguments.js";
import { type Awaitable, awaitedLater } from "../../lib/async.js";
import { linkDestination } from "../../lib/fs/file-system.js";
import { fromNative } from "../../lib/fs/native-path.js";
import { diskFileSystem, patiently, toNative } from "./disk.js";
import { createDurable, flush } from "./durable-file.js";
import { errorCode, ioError, isSystemError } from "./system-error.js";

const IS_WINDOWS = process.platform === "win32";
const write = promisify(fs.write);
/** With one, the disk would idle whenever this thread is at work on a batch. */
const WRITES_AT_ONCE = 16;

/**
 * Writes an archive to a path or to an open file descriptor. A regular file is written under a temporary name, flushed and
 * renamed, so a failure leaves an earlier file as it was. A device or a pipe is written directly.
 */
export async function saveArchive(archive: Archive, file: string | number): Promise<ArchiveSummary> {
  if (!archive?.summary) throw wrongArgument("the archive", "one from archive() or snapshot()", archive);
  if (typeof file !== "number") checkText("the file, unless it is a descriptor,", file);
  const output = archive instanceof ArchiveOutput ? archive : undefined;
  try {
    const device = typeof file === "number" ? undefined : windowsDevice(file);
    const existing = device ? undefined : exactStats(file);
    if (existing?.isFile()) output?.production.leaveOut(identityOf(existing));
    if (typeof file === "number") await pour(archive, file);
    else if (device || (existing && !existing.isFile())) await pourIntoDevice(archive, device ?? file);
    else await replace(archive, await destinationOf(file), existing && Number(existing.mode) & 0o777);
    return await archive.summary;
  } catch (cause) {
    const error = isSystemError(cause)
      ? ioError("write", typeof file === "number" ? "the output" : file, cause)
      : cause;
    await output?.stop(error);
    throw error;
  }
}

/** Node would make an ordinary file named NUL, which few programs can remove. Git also takes /dev/null for it. */
function windowsDevice(path: string): string | undefined {
  if (!IS_WINDOWS) return undefined;
  if (/(?:^|[\\/])nul:?$|^\/dev\/null$/i.test(path)) return "\\\\.\\NUL";
  return /^[\\/]{2}[.?][\\/]pipe[\\/]/i.test(path) ? path : undefined;
}

function destinationOf(path: string): Promise<string> {
  return linkDestination(diskFileSystem, IS_WINDOWS ? fromNative(resolve(path)) : path);
}

function exactStats(file: string | number): fs.BigIntStats | undefined {
  if (typeof file === "number") return fs.fstatSync(file, { bigint: true });
  return fs.statSync(toNative(file), { bigint: true, throwIfNoEntry: false });
}

/** A number above 2^53 is rounded to its neighbours', some disks number every file 0, and Windows' devices are unsteady. */
function identityOf(stats: fs.BigIntStats): FileIdentity {
  const [dev, ino] = [Number(stats.dev), Number(stats.ino)];
  const isAt = (path: string): boolean => {
    const other = exactStats(path);
    return (["ino", "size", "mtimeNs", "birthtimeNs"] as const).every((field) => other?.[field] === stats[field]);
  };
  return IS_WINDOWS || ino === 0 || !Number.isSafeInteger(ino) ? { dev, ino, isAt } : { dev, ino };
}

/** `mode` is that of the file which is there already. */
async function replace(archive: Archive, path: string, mode: number | undefined): Promise<void> {
  if (mode !== undefined) fs.accessSync(toNative(path), fs.constants.W_OK);
  const name = `.${basename(path).slice(0, 50)}.${Math.random().toString(36).slice(2)}.tmp`;
  const temporary = toNative(join(dirname(path), name));
  const descriptor = createDurable(temporary, mode);
  try {
    try {
      await pour(archive, descriptor, true);
      flush(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    if (mode !== undefined) fs.chmodSync(temporary, mode);
    await patiently(() => fs.renameSync(temporary, toNative(path)));
  } catch (error) {
    await patiently(() => fs.rmSync(temporary, { force: true }));
    throw error;
  }
}

async function pourIntoDevice(archive: Archive, path: string): Promise<void> {
  const descriptor = await promisify(fs.open)(toNative(path), "w");
  try {
    await pour(archive, descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Chunks are written while the next are being made: one after another, or several at once into a file of our own. */
async function pour(archive: Archive, descriptor: number, isOwnFile = false): Promise<void> {
  const pool = archive instanceof ArchiveOutput ? archive.production.pool : undefined;
  const writing: Awaitable<void>[] = [];
  let position = 0;
  try {
    for await (const chunk of archive) {
      if (writing.length === (isOwnFile ? WRITES_AT_ONCE : 1)) await writing.shift();
      const written = writeAll(descriptor, chunk, isOwnFile ? position : undefined);
      position += chunk.length;
      writing.push(awaitedLater(written.then(() => pool?.giveBack(chunk))));
    }
    await Promise.all(writing);
  } finally {
    // The descriptor must stay open until no write uses it.
    await Promise.allSettled(writing);
  }
}

async function writeAll(descriptor: number, chunk: Uint8Array, position: number | undefined): Promise<void> {
  for (let at = 0; at < chunk.length; ) {
    try {
      const place = position === undefined ? null : position + at;
      at += (await write(descriptor, chunk, at, chunk.length - at, place)).bytesWritten;
    } catch (error) {
      // A pipe that another process made non-blocking is full for now.
      if (errorCode(error) !== "EAGAIN") throw error;
      await new Promise((resume) => setTimeout(resume, 1));
    }
  }
}
