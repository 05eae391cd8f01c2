import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { type Archive, ArchiveOutput, type ArchiveSummary } from "../../archive/archive-output.js";
import { checkText, wrongArgument } from "../../lib/arguments.js";
import { type Awaitable, awaitedLater } from "../../lib/async.js";
import { GitError } from "../../lib/errors.js";
import { linkDestination } from "../../lib/fs/file-system.js";
import { diskFileSystem, toNative } from "./disk.js";
import { createDurable, flush } from "./durable-file.js";
import { errorCode, ioError } from "./system-error.js";

const write = promisify(fs.write);

/**
 * Writes an archive to a path or to an open file descriptor. A regular file is written under a temporary name, flushed and
 * renamed, so a failure leaves an earlier file as it was. A device or a pipe is written directly.
 */
export async function saveArchive(archive: Archive, file: string | number): Promise<ArchiveSummary> {
  if (!archive?.summary) throw wrongArgument("the archive", "one from archive() or snapshot()", archive);
  if (typeof file !== "number") checkText("the file, unless it is a descriptor,", file);
  const output = archive instanceof ArchiveOutput ? archive : undefined;
  try {
    const existing =
      typeof file === "number" ? fs.fstatSync(file) : fs.statSync(toNative(file), { throwIfNoEntry: false });
    if (existing?.isFile()) output?.production.leaveOut(existing);
    if (typeof file === "number") await pour(archive, file);
    else if (existing && !existing.isFile()) await pourIntoDevice(archive, file);
    else await replace(archive, await linkDestination(diskFileSystem, file), existing);
    return await archive.summary;
  } catch (cause) {
    const isSystemError = !(cause instanceof GitError) && typeof (cause as NodeJS.ErrnoException)?.syscall === "string";
    const error = isSystemError ? ioError("write", typeof file === "number" ? "the output" : file, cause) : cause;
    await output?.stop(error);
    throw error;
  }
}

async function replace(archive: Archive, path: string, existing: fs.Stats | undefined): Promise<void> {
  if (existing) fs.accessSync(toNative(path), fs.constants.W_OK);
  const name = `.${basename(path).slice(0, 50)}.${Math.random().toString(36).slice(2)}.tmp`;
  const temporary = toNative(join(dirname(path), name));
  const descriptor = createDurable(temporary, existing && existing.mode & 0o777);
  try {
    try {
      await pour(archive, descriptor);
      flush(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    if (existing) fs.chmodSync(temporary, existing.mode & 0o777);
    fs.renameSync(temporary, toNative(path));
  } catch (error) {
    fs.rmSync(temporary, { force: true });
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

/** Each chunk is written while the next is being made. */
async function pour(archive: Archive, descriptor: number): Promise<void> {
  const pool = archive instanceof ArchiveOutput ? archive.production.pool : undefined;
  let writing: Awaitable<void> = Promise.resolve();
  try {
    for await (const chunk of archive) {
      await writing;
      writing = awaitedLater(writeAll(descriptor, chunk).then(() => pool?.giveBack(chunk)));
    }
  } finally {
    await writing;
  }
}

async function writeAll(descriptor: number, chunk: Uint8Array): Promise<void> {
  for (let at = 0; at < chunk.length; ) {
    try {
      at += (await write(descriptor, chunk, at, chunk.length - at, null)).bytesWritten;
    } catch (error) {
      // A pipe that another process made non-blocking is full for now.
      if (errorCode(error) !== "EAGAIN") throw error;
      await new Promise((resume) => setTimeout(resume, 1));
    }
  }
}
