// Every write goes through here: fill a file under another name, flush it, and rename it into place.
import type { Awaitable } from "./async.js";
import { GitError } from "./errors.js";
import { type FileSystem, type FileWriter, type WritableFileSystem, writable } from "./file-system.js";
import { dirname } from "./path.js";

/** How many milliseconds to wait for another writer's lock. */
const LOCK_TIMEOUT = 1000;
/** Git removes folders that have become empty, perhaps just after one was made here. */
const FOLDER_ATTEMPTS = 3;

/** A file that no reader sees until it is moved into place. */
export class PendingFile {
  #writer: FileWriter | undefined;
  #moved = false;

  constructor(
    private readonly fs: WritableFileSystem,
    readonly path: string,
    writer: FileWriter,
  ) {
    this.#writer = writer;
  }

  write(data: Uint8Array): Awaitable<void> {
    return this.#writer?.write(data);
  }

  /** Ends the writing. A lock stays held, without using up a handle. */
  async close(flush = true): Promise<void> {
    const writer = this.#writer;
    this.#writer = undefined;
    try {
      if (flush) await writer?.flush();
    } finally {
      await writer?.close();
    }
  }

  async moveTo(target: string): Promise<void> {
    await this.close();
    await this.fs.rename(this.path, target);
    this.#moved = true;
  }

  /** Once the file has moved, its old name may already be another writer's lock. */
  async discard(): Promise<void> {
    await this.close(false).catch(() => {});
    if (!this.#moved) await this.fs.remove(this.path);
  }
}

/** The files that one change has pending. */
export class PendingFiles {
  readonly files: PendingFile[] = [];

  constructor(readonly fs: WritableFileSystem) {}

  /** Takes git's lock on `path`, which is the file `<path>.lock`. A negative timeout waits for ever. */
  async lock(path: string, timeout: number = LOCK_TIMEOUT, mode?: number): Promise<PendingFile> {
    for (const start = Date.now(); ; ) {
      const file = await this.#create(`${path}.lock`, mode);
      if (file) return file;
      if (timeout >= 0 && Date.now() - start >= timeout) {
        throw new GitError("LOCKED", `${path}.lock exists; if no other program is writing here, remove it`);
      }
      await new Promise((resume) => setTimeout(resume, Math.random() * 20));
    }
  }

  /** A file of a new name. `git gc` clears away those that a crash leaves among the objects. */
  async temporary(folder: string, readOnly?: boolean): Promise<PendingFile> {
    const path = `${folder}/tmp_obj_${Math.random().toString(36).slice(2)}`;
    return (await this.#create(path, readOnly ? 0o444 : undefined)) ?? this.temporary(folder, readOnly);
  }

  /** Puts a whole file in place, for a caller that holds its lock or needs none. */
  async put(path: string, data: Uint8Array, readOnly?: boolean): Promise<void> {
    const file = await this.temporary(dirname(path), readOnly);
    await file.write(data);
    await file.moveTo(path);
  }

  async #create(path: string, mode: number | undefined): Promise<PendingFile | undefined> {
    for (let attempt = 1; ; attempt++) {
      try {
        await this.fs.makeDirectory(dirname(path));
        const writer = await this.fs.create(path, { mode });
        const file = writer && new PendingFile(this.fs, path, writer);
        if (file) this.files.push(file);
        return file;
      } catch (error) {
        if (attempt === FOLDER_ATTEMPTS) throw error;
      }
    }
  }
}

/** Runs a change. However it ends, its locks are released and what it did not move into place is removed. */
export async function writing<T>(fs: FileSystem, change: (pending: PendingFiles) => Promise<T>): Promise<T> {
  const pending = new PendingFiles(writable(fs));
  try {
    return await change(pending);
  } finally {
    // A failure here must not hide how the change ended. A lock left behind names itself to the next writer.
    for (const file of pending.files) await file.discard().catch(() => {});
  }
}
