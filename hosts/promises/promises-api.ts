// As much of Node's `fs.promises` as gitbale calls: https://nodejs.org/api/fs.html#promises-api

/** What `stat` and `lstat` give. */
export interface PromisesStats {
  /** Whether it is a regular file. */
  isFile(): boolean;
  /** Whether it is a folder. */
  isDirectory(): boolean;
  /** Whether it is a symlink. */
  isSymbolicLink(): boolean;
  /** In bytes. */
  readonly size: number | bigint;
}

/** What `open` gives. */
export interface PromisesHandle {
  /** Describes the open file. */
  stat(): Promise<PromisesStats>;
  /** Fills part of `buffer` from `position` in the file. */
  read(buffer: Uint8Array, offset: number, length: number, position: number): Promise<{ bytesRead: number }>;
  /** Writes part of `buffer` after what was written before. */
  write(buffer: Uint8Array, offset: number, length: number): Promise<{ bytesWritten: number }>;
  /** Flushes to storage. */
  sync?(): Promise<void>;
  /** Releases the handle. */
  close(): Promise<void>;
}

/** Node's `fs.promises`, or a look-alike. Failures carry Node's codes, such as `ENOENT`. */
export interface PromisesApi {
  /** Follows symlinks. */
  stat(path: string): Promise<PromisesStats>;
  /** Without it and `readlink`, there are taken to be no symlinks. */
  lstat?(path: string): Promise<PromisesStats>;
  /** A symlink's target. */
  readlink?(path: string): Promise<unknown>;
  /** Without it, a symlink is written as a file that holds its target. */
  symlink?(target: string, path: string): Promise<unknown>;
  /** Without it, relative paths start from "/". */
  realpath?(path: string): Promise<unknown>;
  /** The names in a folder. */
  readdir(path: string): Promise<readonly unknown[]>;
  /** Without it, each file is read and written whole. */
  open?(path: string, flags: string, mode?: number): Promise<PromisesHandle>;
  /** A file's bytes. */
  readFile(path: string): Promise<Uint8Array | string>;
  /** Creates or replaces a file. `mode` is for a new one. */
  writeFile(path: string, data: Uint8Array, options?: { mode: number }): Promise<unknown>;
  /** Without it, the file is read and written back. */
  appendFile?(path: string, data: Uint8Array): Promise<unknown>;
  /** Moves a file, replacing any at `to`. */
  rename(from: string, to: string): Promise<unknown>;
  /** Removes a file. */
  unlink(path: string): Promise<unknown>;
  /** Makes one folder. */
  mkdir(path: string): Promise<unknown>;
  /** Removes an empty folder. */
  rmdir(path: string): Promise<unknown>;
  /** Without it, the umask may narrow the mode of a rewritten file. */
  chmod?(path: string, mode: number): Promise<unknown>;
  /** Sets a file's times, by which `git gc` tells that an object is wanted again. */
  utimes?(path: string, accessed: Date, modified: Date): Promise<unknown>;
  /** Saves the names of all files, where the look-alike does that only now and then, as lightning-fs does. */
  flush?(): Promise<unknown>;
}
