import { allocate } from "./bytes.js";

/** Smaller buffers are cheap to make. */
const SMALLEST = 16 * 1024;
const MOST_KEPT = 48 * 2 ** 20;

/**
 * Lends large buffers for content that passes through once. Each new one would cost page faults, and count towards the
 * next full garbage collection. A buffer that is never given back is collected like any other.
 */
export class BufferPool {
  readonly #lent = new WeakSet<ArrayBufferLike>();
  /** By the logarithm of their size. */
  readonly #free: ArrayBufferLike[][] = [];
  #kept = 0;

  /** Its bytes are whatever was there before. `undefined` for a size that is not worth pooling. */
  borrow(size: number): Uint8Array | undefined {
    if (size < SMALLEST || size > MOST_KEPT / 2) return undefined;
    const sizeClass = 32 - Math.clz32(size - 1);
    let buffer = this.#free[sizeClass]?.pop();
    if (buffer) this.#kept -= buffer.byteLength;
    buffer ??= allocate(2 ** sizeClass).buffer;
    this.#lent.add(buffer);
    return new Uint8Array(buffer, 0, size);
  }

  /** Takes back bytes that nobody will read again. Those that were not borrowed are left alone. */
  giveBack(bytes: Uint8Array): void {
    if (bytes.length < SMALLEST / 2) return;
    const { buffer } = bytes;
    if (!this.#lent.delete(buffer) || this.#kept + buffer.byteLength > MOST_KEPT) return;
    const sizeClass = 31 - Math.clz32(buffer.byteLength);
    this.#free[sizeClass] ??= [];
    this.#free[sizeClass].push(buffer);
    this.#kept += buffer.byteLength;
  }
}
