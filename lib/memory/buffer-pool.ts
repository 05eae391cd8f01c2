import { allocate, type Bytes } from "../bytes.js";

const SMALLEST = 1024;
const LARGEST = 32 * 2 ** 20;
/** Pages that were never written to take no memory, and a buffer is rarely filled. */
const MOST_KEPT = 4 * LARGEST;
/** From this many bits on, a larger buffer is lent sooner than a new one, so that a few serve for all large sizes. */
const LARGE_BITS = 22;

/** Which power of two holds `size`. */
function bitsFor(size: number): number {
  return 32 - Math.clz32(Math.max(size, SMALLEST) - 1);
}

/**
 * Lends buffers for content that passes through once. Each new one would cost page faults, and count towards the next
 * full garbage collection. A buffer that is never given back is collected like any other.
 */
export class BufferPool {
  /** By the power of two of their size. */
  readonly #free: Bytes["buffer"][][] = Array.from({ length: bitsFor(LARGEST) + 1 }, () => []);
  readonly #lent = new WeakSet<ArrayBufferLike>();
  #kept = 0;

  /** Its bytes are whatever was there before. `undefined` for a size that is too large to keep. */
  borrow(size: number): Uint8Array | undefined {
    if (size > LARGEST) return undefined;
    const bytes = this.take(size);
    this.#lent.add(bytes.buffer);
    return bytes;
  }

  /** Takes back bytes that nobody will read or give back again. Those that were not borrowed are left alone. */
  giveBack({ buffer }: Uint8Array): void {
    if (this.#lent.delete(buffer)) this.keep(buffer as Bytes["buffer"]);
  }

  /** A buffer for the caller to own, of which `giveBack` ignores every view. It may go to another thread. */
  take(size: number): Bytes {
    const bits = bitsFor(size);
    const list = bits < LARGE_BITS ? this.#free[bits] : this.#free.slice(bits).find(({ length }) => length > 0);
    const free = list?.pop();
    this.#kept -= free?.byteLength ?? 0;
    return new Uint8Array(free ?? allocate(2 ** bits).buffer, 0, size);
  }

  /** The counterpart of `take`. */
  keep(buffer: Bytes["buffer"]): void {
    if (this.#kept + buffer.byteLength > MOST_KEPT) return;
    if (this.#free[31 - Math.clz32(buffer.byteLength)]?.push(buffer)) this.#kept += buffer.byteLength;
  }
}
