import type { Awaitable } from "../../lib/async.js";
import { compareAt, fromHex, toHex, uint32At, uint64At } from "../../lib/bytes.js";
import { parsing } from "../../lib/errors.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import type { PackFile } from "./pack-files.js";
import {
  INDEX_HEAD_SIZE,
  largeOffsetPosition,
  type PackIndexLayout,
  parsePackIndexLayout,
} from "./pack-index-format.js";
import { replayed } from "./replay.js";

/** How a pack finds its entries. */
export interface PackLookup {
  count(): Awaitable<number>;
  /** Of the id that starts at `at`. For work under `replayed`. */
  offsetOf(id: Uint8Array, at?: number): number | undefined;
  /** The reverse, which may be slow: it serves only to recover from damage. */
  idAt(offset: number): Promise<string | undefined>;
  findByPrefix(prefix: string): Promise<string[]>;
}

const IDS_PER_PAGE = 128;

/** Searches an index file in place, a page at a time. Even a remote one of many megabytes costs a few small reads. */
export class PackIndex implements PackLookup {
  #layout: PackIndexLayout | undefined;

  constructor(
    private readonly file: PackFile,
    private readonly format: ObjectFormat,
  ) {}

  count(): Awaitable<number> {
    return replayed(() => this.#load().count);
  }

  offsetOf(id: Uint8Array, at?: number): number | undefined {
    const position = this.#search(id, at);
    return position < 0 ? undefined : this.#offsetAt(position);
  }

  async idAt(offset: number): Promise<string | undefined> {
    for (let position = 0, count = await this.count(); position < count; position++) {
      if ((await replayed(() => this.#offsetAt(position))) === offset) return this.#idAt(position);
    }
    return undefined;
  }

  async findByPrefix(prefix: string): Promise<string[]> {
    const found = await replayed(() => this.#search(fromHex(prefix.padEnd(this.#load().idSize * 2, "0"))));
    const ids: string[] = [];
    for (let position = found < 0 ? ~found : found; position < this.#load().count; position++) {
      const id = await this.#idAt(position);
      if (!id.startsWith(prefix)) break;
      ids.push(id);
    }
    return ids;
  }

  #load(): PackIndexLayout {
    if (this.#layout) return this.#layout;
    const head = this.file.readNow(0, INDEX_HEAD_SIZE);
    const size = this.file.sizeNow();
    this.#layout = parsing("its index", () => parsePackIndexLayout(head, size, this.format));
    return this.#layout;
  }

  /** The key's position, or the complement of where it would be. */
  #search(key: Uint8Array, at = 0): number {
    const { fanout, idsAt, idStride, idSize } = this.#load();
    let low = fanout[key[at]];
    let high = fanout[key[at] + 1];
    // Hashes spread evenly, so the id's next bytes say which page to try first.
    let guess = low + Math.floor(((high - low) * uint32At(key, at + 1)) / 2 ** 32);
    while (low < high) {
      const first = Math.max(low, guess - IDS_PER_PAGE / 2);
      const end = Math.min(high, first + IDS_PER_PAGE);
      const page = this.file.readNow(idsAt + first * idStride, (end - first) * idStride);
      let from = first;
      let to = end;
      while (from < to) {
        const middle = (from + to) >>> 1;
        const order = compareAt(page, (middle - first) * idStride, key, idSize, at);
        if (order === 0) return middle;
        if (order < 0) from = middle + 1;
        else to = middle;
      }
      if (from > first) low = from;
      if (from < end) high = from;
      guess = (low + high) >>> 1;
    }
    return ~low;
  }

  async #idAt(position: number): Promise<string> {
    const { idsAt, idStride, idSize } = this.#load();
    return toHex(await this.file.read(idsAt + position * idStride, idSize));
  }

  #offsetAt(position: number): number {
    const layout = this.#load();
    const stored = uint32At(this.file.readNow(layout.offsetsAt + position * layout.offsetStride, 4), 0);
    const large = largeOffsetPosition(layout, stored);
    return large === undefined ? stored : uint64At(this.file.readNow(large, 8), 0);
  }
}
