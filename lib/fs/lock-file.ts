// Every write goes through here: fill a file under another name, flush it, and rename it into place.
import type { Awaitable } from "../async.js";
import { GitError } from "../errors.js";
import { type Host, writable } from "../host.js";
import { type FileWriter, linkDestination, type WritableFileSystem } from "./file-system.js";
import { ifAbandoned, showAlive } from "./lock-owners.js";
import { takeTurn } from "./lock-queue.js";
import { dirname } from "./path.js";

/** How many milliseconds to wait for another program's lock. */
const LOCK_TIMEOUT = 1000;
/** Git removes folders that have become empty, perhaps just after one was made here. */
const FOLDER_ATTEMPTS = 3;

export interface LockOptions {
  /** In milliseconds. A negative one waits for ever. */
  readonly timeout?: number;
  /** Replaces a symlink at the path, and not the file that it leads to. */
  readonly noFollow?: boolean;
  /** Whether a caller's own function runs while the lock is held. */
  readonly runsCallerCode?: boolean;
}

/** The file that new content is to replace. */
interface Target {
  readonly path: string;
  /** Its permissions, if it exists and has any. */
  readonly mode?: number;
}

/** A file that no reader sees until it is moved into place. */
export class PendingFile {
  #writer: FileWriter | undefined;
  #moved = false;

  constructor(
    private readonly fs: WritableFileSystem,
    readonly path: string,
    writer: FileWriter,
    /** Left out where the name depends on the content. */
    readonly target?: Target,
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

  /** Moves a lock over the file that it locks, whose mode it keeps whatever the umask. */
  async commit(): Promise<void> {
    const { fs } = this;
    const { path, mode } = this.target as Target;
    await this.close();
    const isNarrowed = mode !== undefined && (await fs.stat(this.path))?.mode !== mode;
    try {
      if (isNarrowed) await fs.chmod?.(this.path, mode);
    } catch {
      // Some disks refuse, and a wrapper that maps paths may have inherited this method. The umask then has its way.
    }
    await this.moveTo(path);
  }

  async moveTo(path: string): Promise<void> {
    await this.close();
    await this.fs.rename(this.path, path);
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
  readonly #files: PendingFile[] = [];
  readonly #locked = new Set<string>();
  readonly #releases: (() => void)[] = [];

  constructor(readonly fs: WritableFileSystem) {}

  /** Takes git's lock on `path`, which is the file `<path>.lock`. As in git, a symlink stays one. */
  async lock(given: string, options: LockOptions = {}): Promise<PendingFile> {
    const { fs } = this;
    const { timeout = LOCK_TIMEOUT, noFollow, runsCallerCode = false } = options;
    // Before the first wait, so that turns come in the order of the calls.
    await this.takeTurn(given, runsCallerCode);
    const target = await this.#target(given, noFollow);
    const path = `${target.path}.lock`;
    const sharedName = await fs.nameInOrigin?.(path);
    for (let start = Date.now(); ; ) {
      const file = await this.#tryLock(path, target, sharedName);
      if (file) return file;
      if (Date.now() - start < (timeout < 0 ? LOCK_TIMEOUT : timeout)) {
        await new Promise((resume) => setTimeout(resume, Math.random() * 20));
        continue;
      }
      const wasAbandoned = sharedName !== undefined && (await ifAbandoned(sharedName, () => fs.remove(path)));
      if (!wasAbandoned && timeout >= 0)
        throw new GitError("LOCKED", `${path} exists; if no other program is writing here, remove it`);
      start = Date.now();
    }
  }

  /** A file of a new name. `git gc` clears away those that a crash leaves among the objects. */
  temporary(folder: string, readOnly?: boolean): Promise<PendingFile> {
    return this.#temporary(folder, readOnly ? 0o444 : undefined);
  }

  /** Puts a whole file in place, for a caller that holds its lock or needs none. A symlink and a mode stay. */
  async replace(path: string, data: Uint8Array): Promise<void> {
    await (await this.prepare(path, data)).commit();
  }

  /** All of `replace` but the rename, which the result's `commit` does. */
  async prepare(path: string, data: Uint8Array): Promise<PendingFile> {
    const target = await this.#target(path);
    const file = await this.#temporary(dirname(target.path), target.mode, target);
    await file.write(data);
    await file.close();
    return file;
  }

  /** Removes what was not moved into place, and lets other writers in. */
  async end(): Promise<void> {
    // A failure here must not hide how the change ended. A lock left behind names itself to the next writer.
    for (const file of this.#files) await file.discard().catch(() => {});
    for (const release of this.#releases) release();
  }

  /** Keeps only the other writers of this program from a path, with no lock file. */
  async takeTurn(path: string, runsCallerCode = false): Promise<void> {
    if (this.#locked.has(path)) throw new GitError("LOCKED", `one change cannot lock ${path} twice`);
    this.#locked.add(path);
    this.#releases.push(await takeTurn(this.fs.storage ?? this.fs, path, runsCallerCode));
  }

  async #target(given: string, noFollow?: boolean): Promise<Target> {
    const path = noFollow ? given : await linkDestination(this.fs, given);
    const stat = await this.fs.stat(path);
    return { path, mode: stat?.kind === "file" ? stat.mode : undefined };
  }

  async #tryLock(path: string, target: Target, sharedName: string | undefined): Promise<PendingFile | undefined> {
    const release = sharedName === undefined ? undefined : await showAlive(sharedName);
    if (release) this.#releases.push(release);
    const file = await this.#create(path, target.mode, target);
    if (!file) release?.();
    return file;
  }

  async #temporary(folder: string, mode: number | undefined, target?: Target): Promise<PendingFile> {
    const path = `${folder}/tmp_obj_${Math.random().toString(36).slice(2)}`;
    return (await this.#create(path, mode, target)) ?? this.#temporary(folder, mode, target);
  }

  async #create(path: string, mode: number | undefined, target?: Target): Promise<PendingFile | undefined> {
    for (let attempt = 1; ; attempt++) {
      try {
        await this.fs.makeDirectory(dirname(path));
        const writer = await this.fs.create(path, { mode });
        const file = writer && new PendingFile(this.fs, path, writer, target);
        if (file) this.#files.push(file);
        return file;
      } catch (error) {
        if (attempt === FOLDER_ATTEMPTS) throw error;
      }
    }
  }
}

/** Runs a change. However it ends, its locks are released and what it did not move into place is removed. */
export async function writing<T>(host: Host, change: (pending: PendingFiles) => Promise<T>): Promise<T> {
  const pending = new PendingFiles(writable(host));
  try {
    return await change(pending);
  } finally {
    await pending.end();
  }
}
