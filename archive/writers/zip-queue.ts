import { type Awaitable, andThen, awaitedLater, isPending } from "../../lib/async.js";
import { isRegular } from "../../lib/file-mode.js";
import type { Piece } from "../../odb/backend.js";
import type { LoadedEntry } from "../entry.js";
import type { Compressor } from "./compressor.js";
import type { ZipContainer } from "./zip-container.js";
import { Method } from "./zip-format.js";
import { hasEarlyZero, isText, memberOf } from "./zip-member.js";

/** Content as a ZIP holds it. */
interface Packed {
  readonly method: number;
  readonly stored: Uint8Array;
  readonly size: number;
  readonly crc: number;
  readonly looksBinary: boolean;
}

/** An entry that waits for its own compression, or for that of one before it. */
interface Queued {
  readonly loaded: LoadedEntry;
  readonly bytes: number;
  packed: Awaitable<Packed>;
}

/** How far loading may run ahead of an entry that is being compressed. */
const MOST_BYTES = 4 * 2 ** 20;
const MOST_ENTRIES = 2048;
/** This level is faster and a few percent larger. On at most this share of what was reused, the size hardly shows it. */
const QUICK_LEVEL = 4;
const QUICK_SHARE = 1 / 3;

/** Writes the entries that are held whole, in order, while some are compressed on other threads. */
export class ZipQueue {
  readonly #queue: Queued[] = [];
  #bytes = 0;
  #quickAllowance = 0;
  readonly #repeated = new WeakMap<Piece, Awaitable<Packed>>();

  /** With `reuses`, content that is compressed already goes in as it is. */
  constructor(
    private readonly zip: ZipContainer,
    private readonly compressor: Compressor,
    private readonly reuses: boolean,
  ) {}

  add(loaded: LoadedEntry, content: Piece): void {
    const packed = isRegular(loaded.entry.mode) ? this.#packFile(content) : this.#pack(content, undefined);
    if (this.#queue.length === 0 && !isPending(packed)) {
      this.#write(loaded, packed);
      return;
    }
    const queued: Queued = { loaded, packed, bytes: isPending(packed) ? content.data.length : packed.stored.length };
    // A failure is met when the entry's turn comes.
    if (isPending(packed)) void awaitedLater(packed.then((done) => Object.assign(queued, { packed: done })));
    this.#queue.push(queued);
    this.#bytes += queued.bytes;
    this.#writeReady();
  }

  /** Waits until there is room again. */
  async makeRoom(): Promise<void> {
    while (this.#queue.length > MOST_ENTRIES || this.#bytes > MOST_BYTES) await this.#writeFirst();
  }

  async flush(): Promise<void> {
    while (this.#queue.length > 0) await this.#writeFirst();
  }

  async #writeFirst(): Promise<void> {
    const [first] = this.#queue;
    first.packed = await first.packed;
    this.#writeReady();
  }

  #writeReady(): void {
    for (let first = this.#queue[0]; first && !isPending(first.packed); first = this.#queue[0]) {
      this.#queue.shift();
      this.#bytes -= first.bytes;
      this.#write(first.loaded, first.packed);
    }
  }

  #packFile(content: Piece): Awaitable<Packed> {
    const known = content.isRepeated && this.#repeated.get(content);
    if (known) return known;
    const compresses = this.compressor.level > 0 && content.data.length > 0;
    const deflated = compresses ? this.#deflate(content) : undefined;
    // What is kept must not be a view of a thread's whole answer.
    const isKeptView = content.isRepeated && isPending(deflated);
    const packed = andThen(deflated, (done) => this.#pack(content, isKeptView ? done?.slice() : done));
    if (content.isRepeated) this.#repeated.set(content, packed);
    return packed;
  }

  #deflate({ data, deflated }: Piece): Awaitable<Uint8Array> {
    if (this.reuses && deflated) {
      this.#quickAllowance += data.length * QUICK_SHARE;
      return deflated;
    }
    if (this.#quickAllowance < data.length) return this.compressor.deflate(data);
    this.#quickAllowance -= data.length;
    return this.compressor.deflate(data, { level: QUICK_LEVEL });
  }

  /** Gives back to the pool whatever will not be written. */
  #pack({ data, deflated: given }: Piece, deflated: Uint8Array | undefined): Packed {
    const { codec, pool } = this.compressor;
    const stored = deflated && deflated.length < data.length ? deflated : data;
    const method = stored === data ? Method.store : Method.deflate;
    const packed = { method, stored, size: data.length, crc: codec.crc32(data), looksBinary: hasEarlyZero(data, 0) };
    if (stored !== data) pool.giveBack(data);
    if (given && stored !== given) pool.giveBack(given);
    return packed;
  }

  #write(loaded: LoadedEntry, { method, stored, size, crc, looksBinary }: Packed): void {
    this.zip.begin(memberOf(loaded, method, size, { crc, stored: stored.length }));
    this.zip.end(stored, crc, isText(loaded.entry, looksBinary));
    this.compressor.pool.giveBack(stored);
  }
}
