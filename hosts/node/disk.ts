// The disk, through Node's synchronous calls: for the many small reads of an archive they are several times faster.
import * as fs from "node:fs";
import type { Awaitable } from "../../lib/async.js";
import type {
  DirectoryEntry,
  FileKind,
  FileStat,
  FileWriter,
  OpenFile,
  WritableFileSystem,
} from "../../lib/fs/file-system.js";
import { fromNative } from "../../lib/fs/native-path.js";
import type { EarlyStats, StatsAhead } from "../../lib/fs/stat-ahead.js";
import { decodeText, encodeText, isWellFormed } from "../../lib/text.js";
import { whileBusy } from "../while-busy.js";
import { createDurable, flush } from "./durable-file.js";
import { type StatNumbers, statOnThreads } from "./stat-threads.js";
import { errorCode, ioError } from "./system-error.js";

const IS_WINDOWS = process.platform === "win32";
/** What the system answers when nothing of the kind is there. */
const ABSENT = ["ENOENT", "ENOTDIR", "ELOOP", "EISDIR", "ENXIO", "ENAMETOOLONG", "EMLINK", "ERR_INVALID_ARG_VALUE"];
/** One read or write call moves less than 2 GiB. */
const LONGEST_TRANSFER = 2 ** 30;

/**
 * Node would turn a byte that is not UTF-8 into U+FFFD.
 * @internal
 */
export function toNative(path: string): string | Buffer {
  return isWellFormed(path) ? path : Buffer.from(encodeText(path));
}

/** Calls for text, and again for bytes if the answer was not UTF-8. */
function exactly(call: (encoding: "utf8" | "buffer") => string | Buffer): string {
  const text = call("utf8") as string;
  const exact = text.includes("\ufffd") ? decodeText(call("buffer") as Buffer) : text;
  return IS_WINDOWS ? fromNative(exact).replaceAll("\\", "/") : exact;
}

/**
 * Makes a change that on Windows may have to wait for another program.
 * @internal
 */
export function patiently<T>(change: () => T): Awaitable<T> {
  return IS_WINDOWS ? whileBusy(change) : change();
}

function attempt<T>(action: string, path: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw ioError(action, path, error);
  }
}

/** The same, but the `expected` errors give `undefined`. */
function attemptUnless<T>(expected: readonly string[], action: string, path: string, call: () => T): T | undefined {
  try {
    return call();
  } catch (error) {
    if (expected.includes(errorCode(error) ?? "")) return undefined;
    throw ioError(action, path, error);
  }
}

function kindOf(entry: fs.Stats | fs.Dirent<string | Buffer>): FileKind {
  return entry.isFile() ? "file" : entry.isDirectory() ? "directory" : entry.isSymbolicLink() ? "symlink" : "other";
}

function toStat(kind: FileKind, stats: StatNumbers): FileStat {
  const { size, mtimeMs, ctimeMs, dev, ino, uid, gid, mode } = stats;
  const stat = {
    kind,
    size,
    mode: mode & 0o777,
    mtimeMs,
    ctimeMs,
    dev,
    ino,
    uid,
    gid,
    executable: IS_WINDOWS ? undefined : (mode & 0o100) !== 0,
  };
  return IS_WINDOWS ? { ...stat, createdMs: stats.birthtimeMs } : stat;
}

function stat(path: string): FileStat | undefined {
  const stats = attemptUnless(ABSENT, "examine", path, () => fs.lstatSync(toNative(path), { throwIfNoEntry: false }));
  return stats && toStat(kindOf(stats), stats);
}

function ahead(folder: string, paths: readonly string[]): EarlyStats | undefined {
  const early = statOnThreads(folder.endsWith("/") ? folder : `${folder}/`, paths);
  if (!early) return undefined;
  const at = (n: number): FileStat | undefined => {
    const numbers = early.at(n);
    return numbers && toStat("file", numbers);
  };
  return { ...early, at };
}

class DiskFile implements OpenFile {
  constructor(
    private readonly path: string,
    private readonly descriptor: number,
    readonly stat: FileStat,
  ) {}

  read(offset: number, length: number): Uint8Array {
    const { buffer } = attempt("read", this.path, () => Buffer.allocUnsafeSlow(length));
    return this.readInto(offset, new Uint8Array(buffer, 0, length));
  }

  readInto(offset: number, target: Uint8Array): Uint8Array {
    let filled = 0;
    while (filled < target.length) {
      const length = Math.min(target.length - filled, LONGEST_TRANSFER);
      const count = attempt("read", this.path, () =>
        fs.readSync(this.descriptor, target, filled, length, offset + filled),
      );
      filled += count;
      if (count === 0 || offset + filled === this.stat.size) break;
    }
    return target.subarray(0, filled);
  }

  close(): void {
    attempt("close", this.path, () => fs.closeSync(this.descriptor));
  }
}

function open(path: string, options?: { noFollow?: boolean }): OpenFile | undefined {
  const { O_RDONLY, O_NONBLOCK = 0, O_NOFOLLOW = 0 } = fs.constants;
  // Opening a pipe would otherwise wait for a writer.
  const flags = O_RDONLY | O_NONBLOCK | (options?.noFollow ? O_NOFOLLOW : 0);
  return attemptUnless(ABSENT, "read", path, () => {
    // Windows has no flag for this.
    if (IS_WINDOWS && options?.noFollow && fs.lstatSync(toNative(path)).isSymbolicLink()) return undefined;
    const descriptor = fs.openSync(toNative(path), flags);
    let file: OpenFile | undefined;
    try {
      const stats = fs.fstatSync(descriptor);
      if (stats.isFile()) file = new DiskFile(path, descriptor, toStat("file", stats));
      return file;
    } finally {
      if (!file) fs.closeSync(descriptor);
    }
  });
}

function readDirectory(path: string): DirectoryEntry[] | undefined {
  return attemptUnless(ABSENT, "list", path, () => {
    const entries = fs
      .readdirSync(toNative(path), { withFileTypes: true })
      .map((entry) => ({ name: entry.name, kind: kindOf(entry) }));
    if (!entries.some(({ name }) => name.includes("\ufffd"))) return entries;
    const raw = fs.readdirSync(toNative(path), { withFileTypes: true, encoding: "buffer" });
    return raw.map((entry) => ({ name: decodeText(entry.name as unknown as Buffer), kind: kindOf(entry) }));
  });
}

function realPath(path: string, encoding: "utf8" | "buffer"): string | Buffer {
  try {
    return fs.realpathSync.native(toNative(path), { encoding } as fs.EncodingOption);
  } catch (error) {
    // Some drives on Windows, such as RAM disks, cannot say where an open file is.
    if (!IS_WINDOWS || !["EISDIR", "UNKNOWN"].includes(errorCode(error) ?? "")) throw error;
    return fs.realpathSync(path);
  }
}

function rename(from: string, to: string): void {
  // Windows will not replace a file that is read-only.
  const old = IS_WINDOWS ? fs.lstatSync(toNative(to), { throwIfNoEntry: false }) : undefined;
  if (old?.isFile() && !(old.mode & 0o200)) fs.chmodSync(toNative(to), 0o666);
  fs.renameSync(toNative(from), toNative(to));
}

function removeDirectory(path: string): boolean {
  const remove = (): boolean => {
    fs.rmdirSync(toNative(path));
    return true;
  };
  return attemptUnless(["ENOENT", "ENOTDIR", "ENOTEMPTY", "EEXIST"], "remove", path, remove) ?? false;
}

function create(path: string, options?: { mode?: number }): FileWriter | undefined {
  const descriptor = attemptUnless(["EEXIST"], "create", path, () => createDurable(toNative(path), options?.mode));
  if (descriptor === undefined) return undefined;
  return {
    write(data: Uint8Array): void {
      for (let at = 0; at < data.length; ) {
        at += attempt("write", path, () =>
          fs.writeSync(descriptor, data, at, Math.min(data.length - at, LONGEST_TRANSFER)),
        );
      }
    },
    flush: (): void => attempt("write", path, () => flush(descriptor)),
    close: (): void => attempt("write", path, () => fs.closeSync(descriptor)),
  };
}

/** The real disk, which is the default in `gitbale/node`. Relative paths start from the current directory. */
export const diskFileSystem: Required<
  Omit<WritableFileSystem, "windowSize" | "concurrency" | "isLocal" | "chmod" | "makeLink" | "storage" | "nameInOrigin">
> &
  Pick<WritableFileSystem, "chmod" | "makeLink"> = {
  stat: Object.assign(stat, { ahead } satisfies StatsAhead),
  open,
  readDirectory,
  readLink: (path: string): string | undefined =>
    attemptUnless([...ABSENT, "EINVAL"], "read", path, () =>
      exactly((encoding) => fs.readlinkSync(toNative(path), { encoding } as fs.EncodingOption)),
    ),
  realPath: (path: string): string | undefined =>
    attemptUnless(ABSENT, "resolve", path, () => exactly((encoding) => realPath(path, encoding))),
  create: (path: string, options?: { mode?: number }): Awaitable<FileWriter | undefined> =>
    patiently(() => create(path, options)),
  append: (path: string, data: Uint8Array): Awaitable<void> =>
    patiently(() => attempt("write", path, () => fs.appendFileSync(toNative(path), data))),
  rename: (from: string, to: string): Awaitable<void> =>
    patiently(() => attempt("replace", to, () => rename(from, to))),
  touch: (path: string): void => attempt("write", path, () => fs.utimesSync(toNative(path), new Date(), new Date())),
  chmod: (path: string, mode: number): void => attempt("write", path, () => fs.chmodSync(toNative(path), mode)),
  makeLink: (path: string, target: string): void =>
    attempt("create", path, () => fs.symlinkSync(toNative(target), toNative(path))),
  remove: (path: string): Awaitable<void> =>
    patiently(() => attemptUnless(["ENOENT", "ENOTDIR"], "remove", path, () => fs.unlinkSync(toNative(path)))),
  makeDirectory: (path: string): Awaitable<void> =>
    patiently(() => void attempt("create", path, () => fs.mkdirSync(toNative(path), { recursive: true }))),
  removeDirectory: (path: string): Awaitable<boolean> => patiently(() => removeDirectory(path)),
};
