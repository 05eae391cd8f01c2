import type { Awaitable } from "../../lib/async.js";
import { collect, concat, NO_BYTES } from "../../lib/bytes.js";
import { type Codec, inflatePieces } from "../../lib/codec/codec.js";
import { GitError, hasCode } from "../../lib/errors.js";

/** Reads an archive front to back, holding only what has been asked for. */
export class StreamReader {
  /** Bytes taken so far. */
  position = 0;
  #buffer = NO_BYTES;
  readonly #source: AsyncIterator<Uint8Array>;

  constructor(
    chunks: AsyncIterable<Uint8Array>,
    readonly pace: () => Awaitable<void>,
  ) {
    this.#source = chunks[Symbol.asyncIterator]();
  }

  fail(message: string): never {
    throw new GitError("CORRUPT_ARCHIVE", `the archive is damaged at byte ${this.position}: ${message}`, {
      offset: this.position,
    });
  }

  /** At least `length` bytes, unless the input ends first. They are not taken. */
  async peek(length: number): Promise<Uint8Array> {
    const parts = this.#buffer.length > 0 ? [this.#buffer] : [];
    for (let held = this.#buffer.length; held < length; ) {
      const next = await this.#source.next();
      if (next.done) break;
      parts.push(next.value);
      held += next.value.length;
    }
    this.#buffer = parts.length === 1 ? parts[0] : concat(parts);
    await this.pace();
    return this.#buffer;
  }

  /** Takes bytes that `peek` has shown. */
  advance(length: number): Uint8Array {
    const taken = this.#buffer.subarray(0, length);
    this.#buffer = this.#buffer.subarray(length);
    this.position += taken.length;
    return taken;
  }

  async read(length: number): Promise<Uint8Array> {
    return this.#buffer.length >= length ? this.advance(length) : collect(this.chunks(length));
  }

  async *chunks(length: number): AsyncGenerator<Uint8Array> {
    for (let left = length; left > 0; ) {
      if ((await this.peek(1)).length === 0) this.fail("it is cut short");
      const chunk = this.advance(left);
      left -= chunk.length;
      yield chunk;
    }
  }

  /** Inflates the raw DEFLATE stream that comes next, and takes exactly its bytes. */
  async *inflate(codec: Codec): AsyncGenerator<Uint8Array> {
    try {
      for await (const { output, input } of inflatePieces(codec, "raw", this.#offers())) {
        this.advance(input.length);
        await this.pace();
        if (output.length > 0) yield output;
      }
    } catch (error) {
      throw hasCode(error, "CORRUPT_OBJECT") ? this.fail(error.message) : error;
    }
  }

  /** Takes the rest, and says whether it was all zeros. */
  async restIsZero(): Promise<boolean> {
    let zero = true;
    while ((await this.peek(1)).length > 0)
      zero = this.advance(this.#buffer.length).every((byte) => byte === 0) && zero;
    return zero;
  }

  async close(): Promise<void> {
    await this.#source.return?.();
  }

  async *#offers(): AsyncGenerator<Uint8Array> {
    while ((await this.peek(1)).length > 0) yield this.#buffer;
  }
}
