import { hexDigit } from "../bytes.js";
import { decodeText } from "../text.js";

const BATCH_SIZE = 64 * 1024;

/** Makes many short strings. One call of the decoder for thousands of them costs a fraction of one call for each. */
export class TextList {
  readonly #texts: string[] = [];
  /** The texts that are not decoded yet, each followed by a zero byte. */
  #batch = new Uint8Array(BATCH_SIZE);
  #length = 0;

  /** As `decodeText` reads them. They hold no zero byte. */
  add(bytes: Uint8Array): void {
    const at = this.#reserve(bytes.length);
    this.#batch.set(bytes, at);
  }

  /** As `toHex` writes them. */
  addHex(bytes: Uint8Array, start: number, length: number): void {
    let at = this.#reserve(2 * length);
    const batch = this.#batch;
    for (let from = start; from < start + length; from++) {
      batch[at++] = hexDigit(bytes[from] >> 4);
      batch[at++] = hexDigit(bytes[from] & 15);
    }
  }

  /** In the order in which they were added. */
  finish(): string[] {
    this.#decode();
    return this.#texts;
  }

  #reserve(length: number): number {
    if (this.#length + length >= this.#batch.length) this.#decode();
    if (length >= this.#batch.length) this.#batch = new Uint8Array(length + 1);
    const at = this.#length;
    this.#batch[at + length] = 0;
    this.#length += length + 1;
    return at;
  }

  #decode(): void {
    if (this.#length === 0) return;
    for (const text of decodeText(this.#batch.subarray(0, this.#length - 1)).split("\0")) this.#texts.push(text);
    this.#length = 0;
  }
}
