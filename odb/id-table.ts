import { compareAt, fromHex, toHex, uint32At, viewOf } from "../lib/bytes.js";
import { HASHES, type ObjectFormat } from "../lib/object-id.js";

/**
 * Numbers ids in the order in which they are added, so that what is known of each can be held in flat arrays. The ids are
 * held as bytes: a fifth of the memory of a `Map` of texts, and an id within a tree is found without becoming a text.
 */
export class IdTable {
  readonly idSize: number;
  #size = 0;
  #bytes: Uint8Array;
  #view: DataView;
  /** The id that is being looked for, four bytes to a number. */
  readonly #words: Int32Array;
  /** Numbers, each plus one. At most half are taken. */
  #slots = new Uint32Array(64);
  /** Secret, since a tree can name ids that were chosen to share a slot. */
  readonly #seed = (Math.random() * 2 ** 32) | 0;

  constructor(format: ObjectFormat) {
    this.idSize = HASHES[format].size;
    this.#bytes = new Uint8Array((this.#slots.length / 2) * this.idSize);
    this.#view = viewOf(this.#bytes);
    this.#words = new Int32Array(this.idSize / 4);
  }

  get size(): number {
    return this.#size;
  }

  /** Gives its number, which is below the earlier `size` if it was there already. */
  add(id: string): number {
    return this.addAt(fromHex(id), 0);
  }

  /** Likewise, for the id that starts at `at`. */
  addAt(bytes: Uint8Array, at: number): number {
    const slot = this.#slotOf(bytes, at);
    if (this.#slots[slot] > 0) return this.#slots[slot] - 1;
    for (let i = 0, to = this.#size * this.idSize; i < this.idSize; i++) this.#bytes[to + i] = bytes[at + i];
    this.#slots[slot] = ++this.#size;
    if (this.#size === this.#slots.length / 2) this.#grow();
    return this.#size - 1;
  }

  /** -1 if it is not there. */
  numberOf(id: string): number {
    return this.numberAt(fromHex(id), 0);
  }

  numberAt(bytes: Uint8Array, at: number): number {
    return this.#slots[this.#slotOf(bytes, at)] - 1;
  }

  bytesOf(number: number): Uint8Array {
    return this.#bytes.subarray(number * this.idSize, (number + 1) * this.idSize);
  }

  idOf(number: number): string {
    return toHex(this.#bytes, number * this.idSize, (number + 1) * this.idSize);
  }

  /** The numbers, in the order of their ids. */
  sorted(): Uint32Array {
    const [bytes, { idSize }] = [this.#bytes, this];
    const byId = (a: number, b: number): number =>
      uint32At(bytes, a * idSize) - uint32At(bytes, b * idSize) || compareAt(bytes, a * idSize, this.bytesOf(b));
    return new Uint32Array(this.#size).map((_, number) => number).sort(byId);
  }

  /** The slot that holds the id, or else the free one where it belongs. */
  #slotOf(bytes: Uint8Array, at: number): number {
    const slots = this.#slots;
    const held = this.#view;
    const words = this.#words;
    const { length } = words;
    let hash = this.#seed;
    for (let n = 0, i = at; n < length; n++, i += 4) {
      const word = (bytes[i] << 24) | (bytes[i + 1] << 16) | (bytes[i + 2] << 8) | bytes[i + 3];
      words[n] = word;
      hash = Math.imul(hash ^ word, 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    for (let slot = hash & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
      if (slots[slot] === 0) return slot;
      let same = 0;
      for (let i = (slots[slot] - 1) * 4 * length; same < length && held.getInt32(i) === words[same]; i += 4) same++;
      if (same === length) return slot;
    }
  }

  #grow(): void {
    const old = this.#bytes;
    this.#bytes = new Uint8Array(old.length * 2);
    this.#bytes.set(old);
    this.#view = viewOf(this.#bytes);
    this.#slots = new Uint32Array(this.#slots.length * 2);
    for (let number = 0; number < this.#size; number++)
      this.#slots[this.#slotOf(old, number * this.idSize)] = number + 1;
  }
}
