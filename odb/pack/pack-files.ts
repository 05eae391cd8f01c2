import { type Awaitable, andThen, awaitedLater, isPending } from "../../lib/async.js";
import { concat, NO_BYTES } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { type FileSystem, type OpenFile, readChunks } from "../../lib/fs/file-system.js";
import { ByteCache } from "../../lib/memory/byte-cache.js";
import type { GitObject } from "../objects/object.js";
import { atOnce } from "./replay.js";

export const DEFAULT_CACHE_SIZE = 32 * 2 ** 20;
const DEFAULT_WINDOW_SIZE = 64 * 1024;
/** Well under the smallest usual `ulimit -n`, 256. */
const MAX_OPEN_FILES = 64;
/** A longer read goes straight to the file, and leaves the cache to what will be read again. */
const MAX_CACHED_READ = 256 * 1024;
const GLANCE_SIZE = 16 * 1024;

interface Handle {
  readonly opening: Promise<OpenFile>;
  file?: OpenFile;
  users: number;
}

/** The handles and the memory that all packs and pack indexes share, both bounded however many packs there are. */
export class PackFiles {
  readonly windowSize: number;
  /** Whether a read is cheap enough to be made one after another, and now and then twice. */
  readonly isLocal: boolean;
  readonly #packWindows: ByteCache<number, Uint8Array>;
  /** An index is read at random and all the time, so it needs more room than a pack, and must not be pushed out by one. */
  readonly #indexWindows: ByteCache<number, Uint8Array>;
  /** Objects that deltas were built on, by file and offset. */
  readonly bases: ByteCache<string, GitObject>;
  /** In the order in which they were last acquired. */
  readonly #handles = new Map<string, Handle>();
  #nextId = 0;
  #closed = false;

  constructor(
    private readonly fs: FileSystem,
    private readonly cacheSize: number = DEFAULT_CACHE_SIZE,
  ) {
    this.windowSize = fs.windowSize ?? DEFAULT_WINDOW_SIZE;
    this.isLocal = fs.isLocal ?? (fs.concurrency ?? 1) <= 1;
    this.#packWindows = new ByteCache(cacheSize / 4, (window) => window.length);
    this.#indexWindows = new ByteCache(cacheSize * 2, (window) => window.length);
    this.bases = new ByteCache((cacheSize * 3) / 4, (base) => base.data.length);
  }

  /** Another pool of the same size, for files elsewhere. */
  on(fs: FileSystem): PackFiles {
    return new PackFiles(fs, this.cacheSize);
  }

  file(path: string): PackFile {
    return new PackFile(this, path, this.#nextId++, path.endsWith(".idx") ? this.#indexWindows : this.#packWindows);
  }

  /** Opens a file or shares its handle, which stays open until `release` is called. */
  async acquire(path: string): Promise<{ file: OpenFile; release: () => Awaitable<void> }> {
    this.checkOpen();
    const handle = this.#handles.get(path) ?? { opening: this.#open(path), users: 0 };
    this.#handles.delete(path);
    this.#handles.set(path, handle);
    handle.users++;
    const release = (): Awaitable<void> => {
      handle.users--;
      const keep = this.#closed ? 0 : MAX_OPEN_FILES;
      return this.#handles.size > keep ? this.closeIdle(keep) : undefined;
    };
    try {
      handle.file = await handle.opening;
      return { file: handle.file, release };
    } catch (error) {
      if (this.#handles.get(path) === handle) this.#handles.delete(path);
      throw error;
    }
  }

  /** A file that is open already. It stays so until the next `await`. */
  ifOpen(path: string): OpenFile | undefined {
    this.checkOpen();
    return this.#handles.get(path)?.file;
  }

  /** Closes the handles that no read is using, until `keep` are left. They open again on demand. */
  async closeIdle(keep = 0): Promise<void> {
    for (const [path, handle] of this.#handles) {
      if (this.#handles.size <= keep) return;
      if (handle.users > 0) continue;
      this.#handles.delete(path);
      await (await handle.opening).close();
    }
  }

  checkOpen(): void {
    if (this.#closed) throw new GitError("CLOSED", "the repository has been closed");
  }

  async close(): Promise<void> {
    this.#closed = true;
    for (const cache of [this.#packWindows, this.#indexWindows, this.bases]) cache.clear();
    await this.closeIdle();
  }

  async #open(path: string): Promise<OpenFile> {
    const file = await this.fs.open(path);
    if (!file) throw new GitError("MISSING_OBJECT", `${path} is gone`);
    return file;
  }
}

/** A pack or its index, read by ranges through the shared cache. Such files never change once written. */
export class PackFile {
  readonly #loading = new Map<number, Promise<Uint8Array>>();
  #size: number | undefined;
  #glanced = NO_BYTES;
  #glancedAt = 0;

  constructor(
    readonly shared: PackFiles,
    readonly path: string,
    readonly id: number,
    private readonly windows: ByteCache<number, Uint8Array>,
  ) {}

  size(): Awaitable<number> {
    return this.#size ?? this.#using((file) => file.stat.size);
  }

  /** Returns fewer bytes only at the end of the file. */
  read(offset: number, length: number): Awaitable<Uint8Array> {
    const size = this.size();
    if (isPending(size)) return size.then(() => this.read(offset, length));
    return this.#readWindows(offset, Math.min(offset + length, size));
  }

  /** Fills `target`, as far as the file goes. */
  readInto(offset: number, target: Uint8Array): Awaitable<unknown> {
    const direct = this.shared.ifOpen(this.path)?.readInto?.(offset, target);
    return direct ?? andThen(this.read(offset, target.length), (bytes) => target.set(bytes));
  }

  /** As `readNow`, for a few bytes that are good until the next glance. On a disk it leaves nothing to be collected. */
  glance(offset: number, length: number): Uint8Array {
    const from = offset - this.#glancedAt;
    if (from >= 0 && from + length <= this.#glanced.length) return this.#glanced.subarray(from, from + length);
    const open = this.shared.ifOpen(this.path);
    if (!open?.readInto || offset >= open.stat.size) return this.readNow(offset, length);
    const room = this.#glanced.length > 0 ? new Uint8Array(this.#glanced.buffer) : new Uint8Array(GLANCE_SIZE);
    this.#glanced = NO_BYTES;
    this.#glanced = open.readInto(offset, room);
    this.#glancedAt = offset;
    return this.#glanced.subarray(0, length);
  }

  /** As `read`, for work under `replayed`. */
  readNow(offset: number, length: number): Uint8Array {
    const { windowSize } = this.shared;
    const start = offset % windowSize;
    const window = start + length <= windowSize && offset < (this.#size ?? 0) && this.windows.get(this.#key(offset));
    if (window) return window.subarray(start, start + length);
    return atOnce(`${this.id} ${offset} ${length}`, () => this.read(offset, length));
  }

  sizeNow(): number {
    return this.#size ?? atOnce(this.path, () => this.size());
  }

  /** Reads on from `start` past the cache. The file stays open meanwhile, so a repack cannot take it away. */
  async *chunks(start: number, end: number = Number.POSITIVE_INFINITY): AsyncGenerator<Uint8Array> {
    const { file, release } = await this.shared.acquire(this.path);
    try {
      yield* readChunks(file, start, Math.min(end, file.stat.size));
    } finally {
      await release();
    }
  }

  #readWindows(offset: number, end: number): Awaitable<Uint8Array> {
    if (end - offset > MAX_CACHED_READ) return this.#readFile(offset, end - offset);
    const { windowSize } = this.shared;
    const parts: Awaitable<Uint8Array>[] = [];
    for (let at = offset - (offset % windowSize); at < end; at += windowSize)
      parts.push(
        awaitedLater(andThen(this.#window(at), (window) => window.subarray(Math.max(0, offset - at), end - at))),
      );
    if (parts.length === 1) return parts[0];
    return parts.some(isPending) ? Promise.all(parts).then(concat) : concat(parts as Uint8Array[]);
  }

  #window(start: number): Awaitable<Uint8Array> {
    const key = this.#key(start);
    const known = this.windows.get(key) ?? this.#loading.get(key);
    if (known) return known;
    const length = Math.min(this.shared.windowSize, (this.#size ?? 0) - start);
    const window = andThen(this.#readFile(start, length), (bytes) => {
      this.windows.set(key, bytes);
      return bytes;
    });
    if (!isPending(window)) return window;
    const loading = window.finally(() => this.#loading.delete(key));
    this.#loading.set(key, loading);
    return loading;
  }

  #readFile(offset: number, length: number): Awaitable<Uint8Array> {
    const open = this.shared.ifOpen(this.path);
    if (!open) return this.#using((file) => file.read(offset, length));
    const bytes = awaitedLater(open.read(offset, length));
    // A read that takes its time has to hold the file open.
    return isPending(bytes) ? this.#using(() => bytes) : bytes;
  }

  #key(offset: number): number {
    return this.id * 2 ** 32 + Math.floor(offset / this.shared.windowSize);
  }

  async #using<T>(use: (file: OpenFile) => Awaitable<T>): Promise<T> {
    const { file, release } = await this.shared.acquire(this.path);
    try {
      this.#size = file.stat.size;
      return await use(file);
    } finally {
      await release();
    }
  }
}
