import { allocate, type Bytes, fromHex } from "../bytes.js";
import { encodeText } from "../text.js";

/** Builds a binary format front to back: the inverse of `Cursor`. */
export class ByteWriter {
  #buffer: Bytes = new Uint8Array(64);
  length = 0;

  bytes(data: Uint8Array): this {
    const at = this.#reserve(data.length);
    this.#buffer.set(data, at);
    return this;
  }

  hex(digits: string): this {
    return this.bytes(fromHex(digits));
  }

  text(text: string): this {
    return this.bytes(encodeText(text));
  }

  /** A big-endian number of `length` bytes. */
  uint(length: number, value: number): this {
    const start = this.#reserve(length);
    for (let at = start + length - 1, rest = value; at >= start; at--, rest = Math.floor(rest / 256)) {
      this.#buffer[at] = rest % 256;
    }
    return this;
  }

  /** Seven bits a byte, low bits first. */
  sizeVarint(value: number): this {
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.uint(1, 0x80 | (rest % 128));
    return this.uint(1, rest);
  }

  /** Seven bits a byte, high bits first, each further byte adding one. */
  offsetVarint(value: number): this {
    const digits = [value % 128];
    for (let rest = Math.floor(value / 128); rest > 0; rest = Math.floor((rest - 1) / 128)) {
      digits.unshift(0x80 | ((rest - 1) % 128));
    }
    for (const digit of digits) this.uint(1, digit);
    return this;
  }

  finish(): Bytes {
    return this.#buffer.subarray(0, this.length);
  }

  #reserve(length: number): number {
    if (this.length + length > this.#buffer.length) {
      const larger = allocate(Math.max(this.length + length, 2 * this.#buffer.length));
      larger.set(this.#buffer);
      this.#buffer = larger;
    }
    this.length += length;
    return this.length - length;
  }
}
