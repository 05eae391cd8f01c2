// A new file whose content survives a loss of power once it has been flushed.
import * as fs from "node:fs";
import { CANNOT_FLUSH } from "../flush-errors.js";
import { errorCode } from "./system-error.js";

/** Fails if the name is taken. Node's permission model disables fsync, so there each write goes straight to the disk. */
export function createDurable(path: string | Buffer, mode = 0o666): number {
  const { O_WRONLY, O_CREAT, O_EXCL, O_SYNC = 0 } = fs.constants;
  return fs.openSync(path, process.permission ? O_WRONLY | O_CREAT | O_EXCL | O_SYNC : "wx", mode);
}

export function flush(descriptor: number): void {
  try {
    fs.fsyncSync(descriptor);
  } catch (error) {
    if (!CANNOT_FLUSH.includes(errorCode(error) ?? "")) throw error;
  }
}
