import { allocate } from "./bytes.js";

/** Smaller buffers are cheap to make. */
const SMALLEST = 16 * 1024;
const MOST_KEPT = 64 * 2 ** 20;
/** From here on any larger buffer will do, so that a few serve for all sizes. */
const LARGE = 2 ** 20;

/**
 * Lends large buffers for content that passes through once. Each new one would cost page faults, and count towards the
 * next full garbage collection. A buffer that is never given back is collected like any other.
 */
export class BufferPool {
  readonly #lent = new WeakSet<ArrayBufferLike>();
  /** The smallest first. */
  readonly #free: ArrayBufferLike[] = [];
  #kept = 0;

  /** Its bytes are whatever was there before. `undefined` for a size that is not worth pooling. */
  borrow(size: number): Uint8Array | undefined {
    if (size < SMALLEST || size > MOST_KEPT / 2) return undefined;
    const at = this.#free.findIndex(({ byteLength }) => byteLength >= size);
    const fits = at >= 0 && (size > LARGE || this.#free[at].byteLength < 2 * size);
    // Where none is large enough, the largest has been outgrown.
    if (fits || (size > LARGE && (this.#free.at(-1)?.byteLength ?? 0) > LARGE)) {
      const [taken] = this.#free.splice(at, 1);
      this.#kept -= taken.byteLength;
      if (fits) return this.#lend(taken, size);
    }
    return this.#lend(allocate(2 ** (32 - Math.clz32(size - 1))).buffer, size);
  }

  /** Takes back bytes that nobody will read again. Those that were not borrowed are left alone. */
  giveBack(bytes: Uint8Array): void {
    if (bytes.length < SMALLEST / 2) return;
    const { buffer } = bytes;
    if (!this.#lent.delete(buffer) || this.#kept + buffer.byteLength > MOST_KEPT) return;
    this.#free.splice(this.#free.findLastIndex(({ byteLength }) => byteLength < buffer.byteLength) + 1, 0, buffer);
    this.#kept += buffer.byteLength;
  }

  #lend(buffer: ArrayBufferLike, size: number): Uint8Array {
    this.#lent.add(buffer);
    return new Uint8Array(buffer, 0, size);
  }
}
