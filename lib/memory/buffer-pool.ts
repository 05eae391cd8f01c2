const SMALLEST = 1024;
const MOST_KEPT = 64 * 2 ** 20;
/** Buffers of this many bits and more share one list, so that a few serve for all large sizes. */
const LARGE_BITS = 21;

class Loan extends ArrayBuffer {
  /** Set while it is lent, so that only its own pool takes it, and not while it is free already. */
  lender: BufferPool | undefined;
}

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
  readonly #free: Loan[][] = Array.from({ length: LARGE_BITS + 1 }, () => []);
  #kept = 0;

  /** Its bytes are whatever was there before. `undefined` for a size that is too large to keep. */
  borrow(size: number): Uint8Array | undefined {
    if (size > MOST_KEPT / 2) return undefined;
    const bits = bitsFor(size);
    let loan = this.#free[Math.min(bits, LARGE_BITS)].pop();
    if (loan) this.#kept -= loan.byteLength;
    // A large one that has been outgrown is dropped.
    if (!loan || loan.byteLength < size) loan = new Loan(1 << bits);
    loan.lender = this;
    return new Uint8Array(loan, 0, size);
  }

  /** Takes back bytes that nobody will read or give back again. Those that were not borrowed are left alone. */
  giveBack({ buffer }: Uint8Array): void {
    if (!(buffer instanceof Loan) || buffer.lender !== this) return;
    buffer.lender = undefined;
    if (this.#kept + buffer.byteLength > MOST_KEPT) return;
    this.#free[Math.min(bitsFor(buffer.byteLength), LARGE_BITS)].push(buffer);
    this.#kept += buffer.byteLength;
  }
}
