import { toHex } from "../bytes.js";
import { type ErrorCode, GitError } from "../errors.js";

/** Reads a binary format front to back. Running past the end is an error that names the field and the offset. */
export class Cursor {
  constructor(
    readonly bytes: Uint8Array,
    private readonly code: ErrorCode,
    public at = 0,
    readonly end: number = bytes.length,
  ) {}

  get done(): boolean {
    return this.at >= this.end;
  }

  fail(message: string, offset: number = this.at): never {
    throw new GitError(this.code, message, { offset });
  }

  /** Steps over a field, and returns where it starts. */
  skip(length: number, field: string): number {
    if (length > this.end - this.at) this.fail(`${field} is cut short`);
    this.at += length;
    return this.at - length;
  }

  take(length: number, field: string): Uint8Array {
    return this.bytes.subarray(this.skip(length, field), this.at);
  }

  hex(length: number, field: string): string {
    return toHex(this.bytes, this.skip(length, field), this.at);
  }

  byte(field: string): number {
    return this.at < this.end ? this.bytes[this.at++] : this.fail(`${field} is cut short`);
  }

  /** A big-endian number of `length` bytes. */
  uint(length: number, field: string): number {
    let value = 0;
    for (let i = this.skip(length, field); i < this.at; i++) value = value * 256 + this.bytes[i];
    return value;
  }

  /** The bytes before `terminator`, which is stepped over. */
  until(terminator: number, field: string): Uint8Array {
    const stop = this.bytes.indexOf(terminator, this.at);
    if (stop < 0 || stop >= this.end) this.fail(`${field} has no end`);
    const value = this.bytes.subarray(this.at, stop);
    this.at = stop + 1;
    return value;
  }

  /** Seven bits a byte, low bits first: sizes in packs and deltas. */
  sizeVarint(field: string): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 70; scale *= 128) {
      const byte = this.byte(field);
      value += (byte & 0x7f) * scale;
      if (value > Number.MAX_SAFE_INTEGER) break;
      if (byte < 0x80) return value;
    }
    return this.fail(`${field} is too large`);
  }

  /** Seven bits a byte, high bits first, each further byte adding one: delta offsets, index v4, reftable. */
  offsetVarint(field: string): number {
    for (let value = 0; value <= Number.MAX_SAFE_INTEGER; ) {
      const byte = this.byte(field);
      value += byte & 0x7f;
      if (byte < 0x80) return value;
      value = (value + 1) * 128;
    }
    return this.fail(`${field} is too large`);
  }
}
