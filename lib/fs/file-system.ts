import type { Awaitable } from "../async.js";
import { GitError, hasCode } from "../errors.js";
import { enforce, type Limits } from "../limits.js";
import { fromNative, isWindowsPath, joinNative } from "./native-path.js";
import { basename, below, dirname, isAbsolute, join, normalize } from "./path.js";

/** `other` is a socket, a pipe or a device. */
export type FileKind = "file" | "directory" | "symlink" | "other";

/** What a file system knows of a file. It leaves out what it does not know. */
export interface FileStat {
  /** Of the entry itself: a symlink is not followed. */
  readonly kind: FileKind;
  /** In bytes. */
  readonly size: number;
  /** The owner's execute bit. Where it is unknown, the index supplies it. */
  readonly executable?: boolean;
  /** The permission bits, which a rewritten file keeps. */
  readonly mode?: number;
  /** When the content last changed, in milliseconds since 1970. */
  readonly mtimeMs?: number;
  /** When the file's metadata last changed, in milliseconds since 1970. */
  readonly ctimeMs?: number;
  /**
   * When the file was made. Given only on Windows, where git records it in place of `ctimeMs`.
   * @internal
   */
  readonly createdMs?: number;
  /** The device's number. */
  readonly dev?: number;
  /** The file's number on its device. */
  readonly ino?: number;
  /** The owner's number. */
  readonly uid?: number;
  /** The group's number. */
  readonly gid?: number;
}

/** One name in a folder. */
export interface DirectoryEntry {
  /** Without the folder's path. */
  readonly name: string;
  /** Of the entry itself: a symlink is not followed. */
  readonly kind: FileKind;
}

/** A regular file, open for reading. */
export interface OpenFile {
  /** The file as it was when it was opened. */
  readonly stat: FileStat;
  /** Returns fewer bytes only at the end of the file. The caller keeps the result and never changes it. */
  read(offset: number, length: number): Awaitable<Uint8Array>;
  /**
   * The same into the caller's memory, where that can be done at once.
   * @internal
   */
  readInto?(offset: number, target: Uint8Array): Uint8Array;
  /** Called once, after the last read. */
  close(): Awaitable<void>;
}

/**
 * Where a repository's bytes live. Paths are absolute, with forward slashes. Each method may return a value or a
 * promise. `undefined` means that nothing of the kind asked for is there; any other failure is thrown.
 */
export interface FileSystem {
  /** Describes the entry itself: a symlink at the end of the path is not followed. */
  stat(path: string): Awaitable<FileStat | undefined>;
  /** Opens a regular file. With `noFollow`, a symlink at the end of the path counts as no file. */
  open(path: string, options?: { noFollow?: boolean }): Awaitable<OpenFile | undefined>;
  /** Lists a folder, in any order. */
  readDirectory(path: string): Awaitable<DirectoryEntry[] | undefined>;
  /** A symlink's target. Left out where there are no symlinks. */
  readLink?(path: string): Awaitable<string | undefined>;
  /** The absolute path with every symlink resolved. It is also given relative paths. Left out where there are no symlinks. */
  realPath?(path: string): Awaitable<string | undefined>;
  /** How many bytes of a pack to read at a time. Default 64 KiB. */
  readonly windowSize?: number;
  /** How many files of an archive to load at once. Above the default of 1, it hides the delay of slow storage. */
  readonly concurrency?: number;
  /**
   * Says that reads are cheap even though `concurrency` is above 1.
   * @internal
   */
  readonly isLocal?: boolean;
}

/** A new file, open for writing. */
export interface FileWriter {
  /** Appends all of `data`. */
  write(data: Uint8Array): Awaitable<void>;
  /** Returns once what was written would survive a loss of power. */
  flush(): Awaitable<void>;
  /** Called once, also after a failure. */
  close(): Awaitable<void>;
}

/** A file system that a repository can also be written to. */
export interface WritableFileSystem extends FileSystem {
  /**
   * Creates a file in an existing folder, in one step with checking that the name is free. `undefined` if it is taken.
   * `mode` is the most that its permissions may allow.
   */
  create(path: string, options?: { mode?: number }): Awaitable<FileWriter | undefined>;
  /** Appends to a file, creating it if need be. */
  append(path: string, data: Uint8Array): Awaitable<void>;
  /** Moves a file in one step, replacing any file at `to`. */
  rename(from: string, to: string): Awaitable<void>;
  /** Sets a file's time to now. Left out where files have no times. */
  touch?(path: string): Awaitable<void>;
  /** Sets a file's permission bits, whatever the umask. Left out where files have none. */
  chmod?(path: string, mode: number): Awaitable<void>;
  /** Makes a symlink in an existing folder, and fails if the name is taken. Left out where there are none. */
  makeLink?(path: string, target: string): Awaitable<void>;
  /** Removes a file, if it is there. */
  remove(path: string): Awaitable<void>;
  /** Makes a folder and its parents, if they are not there. */
  makeDirectory(path: string): Awaitable<void>;
  /** Removes a folder if it is empty, and says whether it did. */
  removeDirectory(path: string): Awaitable<boolean>;
  /**
   * The same for every adapter of one storage, so that their writers take turns. Default: the file system itself.
   * @internal
   */
  readonly storage?: object;
  /**
   * Where only the pages of one origin can reach a file, and they have Web Locks: the name that all know it by.
   * @internal
   */
  nameInOrigin?(path: string): Awaitable<string | undefined>;
}

/** Reads a whole file, which must fit the limit on what is held in memory. */
export async function readFile(
  { fs, limits }: { fs: FileSystem; limits: Limits },
  path: string,
  options?: { noFollow?: boolean },
): Promise<Uint8Array | undefined> {
  const file = await fs.open(path, options);
  if (!file) return undefined;
  try {
    enforce(limits, "maxObjectSize", file.stat.size, `the size of ${path}`);
    return await file.read(0, file.stat.size);
  } finally {
    await file.close();
  }
}

const CHUNK_SIZE = 256 * 1024;

/** Reads from `start` up to `end`, or to the end of the file if that comes first. */
export async function* readChunks(
  file: Pick<OpenFile, "read">,
  start: number,
  end: number,
): AsyncGenerator<Uint8Array> {
  for (let at = start; at < end; ) {
    const chunk = await file.read(at, Math.min(CHUNK_SIZE, end - at));
    if (chunk.length === 0) return;
    at += chunk.length;
    yield chunk;
  }
}

export async function* fileChunks(fs: FileSystem, path: string): AsyncGenerator<Uint8Array> {
  const file = await fs.open(path);
  if (!file) throw new GitError("PATH_NOT_FOUND", `there is no file ${path}`);
  try {
    yield* readChunks(file, 0, file.stat.size);
  } finally {
    await file.close();
  }
}

/** Where a path that exists leads, however the file system spells its answer. */
export async function realPathOf(fs: FileSystem, path: string): Promise<string | undefined> {
  const real = await fs.realPath?.(path);
  return real && fromNative(real);
}

/** The one spelling of a path, which may be a native one: absolute, and free of symlinks as far as it exists. */
export async function canonicalPath(fs: FileSystem, path: string): Promise<string> {
  if (!fs.realPath) return normalize(join("/", path));
  const whole = await realPathOf(fs, path);
  if (whole) return whole;
  // A server's name and a share's lead somewhere only together.
  const volumeEnd = /^[\\/]{2}[^\\/]+[\\/]+[^\\/]*/.exec(path)?.[0].length ?? 0;
  const cuts = Array.from(path.matchAll(/[\\/]+|^[a-z]:(?![\\/])/gi), (match) => match.index + match[0].length);
  try {
    for (const cut of [0, ...cuts.filter((each) => each > volumeEnd)].reverse()) {
      const real = await realPathOf(fs, path.slice(0, cut) || ".");
      if (real && (cut === 0 || path[cut - 1] === "/" || isWindowsPath(real)))
        return normalize(joinNative(real, path.slice(cut)));
    }
  } catch (error) {
    // A sandbox may allow a path, and not the folders above it.
    if (!hasCode(error, "IO_ERROR") || !isAbsolute(fromNative(path))) throw error;
  }
  return normalize(join("/", fromNative(path)));
}

/** As many as Linux follows. */
export const MAX_SYMLINKS = 40;

/** Where the symlink at the end of a path leads, even if nothing is there yet. Any other path comes back as it is. */
export async function linkDestination(fs: FileSystem, start: string): Promise<string> {
  let path = start;
  for (let links = 0; links < MAX_SYMLINKS; links++) {
    const target = (await fs.stat(path))?.kind === "symlink" ? await fs.readLink?.(path) : undefined;
    if (target === undefined) return path;
    const next = joinNative(await canonicalPath(fs, dirname(path) || "."), target);
    path = below(await canonicalPath(fs, dirname(next)), basename(next));
  }
  throw new GitError("IO_ERROR", `the symlink ${start} leads in a loop`);
}

/** What is at a path once symlinks are followed. */
export async function kindAt(fs: FileSystem, path: string): Promise<FileKind | undefined> {
  const kind = (await fs.stat(path))?.kind;
  return kind === "symlink" ? (await fs.stat(await canonicalPath(fs, path)))?.kind : kind;
}
