import { NO_BYTES } from "../../lib/bytes.js";
import type { BufferPool } from "../../lib/memory/buffer-pool.js";

/** Gathers writes of any size into chunks of one size: few calls downstream, and cuts that depend only on the bytes. */
export class Chunker {
  /** Bytes written so far. */
  length = 0;
  #full: Uint8Array[] = [];
  #current = NO_BYTES;
  #used = 0;

  constructor(
    private readonly pool: BufferPool | undefined,
    private readonly size: number = 512 * 1024,
  ) {}

  get hasFull(): boolean {
    return this.#full.length > 0;
  }

  /** Copies, so the caller may use its buffer again. */
  write(bytes: Uint8Array): void {
    if (bytes.length < this.#current.length - this.#used) {
      this.#current.set(bytes, this.#used);
      this.#used += bytes.length;
      this.length += bytes.length;
      return;
    }
    for (let at = 0; at < bytes.length; ) {
      const part = bytes.subarray(at, at + this.#room());
      this.#current.set(part, this.#used);
      at += part.length;
      this.#advance(part.length);
    }
  }

  writeZeros(count: number): void {
    for (let left = count; left > 0; ) {
      const step = Math.min(left, this.#room());
      this.#current.fill(0, this.#used, this.#used + step);
      left -= step;
      this.#advance(step);
    }
  }

  takeFull(): Uint8Array[] {
    return this.#full.splice(0);
  }

  /** The last, shorter chunk, which may be empty. */
  rest(): Uint8Array {
    return this.#current.subarray(0, this.#used);
  }

  /** Everything that is left, without an empty chunk. */
  takeAll(): Uint8Array[] {
    return [...this.takeFull(), this.rest()].filter((chunk) => chunk.length > 0);
  }

  #room(): number {
    if (this.#current.length === 0) this.#current = this.pool?.borrow(this.size) ?? new Uint8Array(this.size);
    return this.size - this.#used;
  }

  #advance(count: number): void {
    this.length += count;
    this.#used += count;
    if (this.#used < this.size) return;
    this.#full.push(this.#current);
    [this.#current, this.#used] = [NO_BYTES, 0];
  }
}
