import type { Codec } from "./codec/codec.js";
import type { Threads } from "./codec/threads.js";
import { GitError } from "./errors.js";
import type { FileSystem, WritableFileSystem } from "./fs/file-system.js";
import type { Limits } from "./limits.js";
import type { Warn } from "./warnings.js";

/** What every layer needs from its surroundings. A repository shares one with its submodules. */
export interface Host {
  readonly fs: FileSystem;
  readonly codec: Codec;
  readonly threads?: Threads;
  readonly limits: Limits;
  readonly warn: Warn;
  /** Throws once the repository has been closed. */
  readonly checkOpen: () => void;
}

/** The way to the file system for every change, which refuses where none can be made. */
export function writable({ fs, checkOpen }: Host): WritableFileSystem {
  checkOpen();
  if ("create" in fs) return fs as WritableFileSystem;
  throw new GitError("READ_ONLY", "this file system cannot be written to");
}
