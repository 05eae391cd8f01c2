import { compareAt, fromHex, toHex, uint32At, uint64At } from "../lib/bytes.js";
import { parsing } from "../lib/errors.js";
import type { ObjectFormat } from "../lib/object-id.js";
import type { PackFile } from "./pack-files.js";
import {
  INDEX_HEAD_SIZE,
  largeOffsetPosition,
  type PackIndexLayout,
  parsePackIndexLayout,
} from "./pack-index-format.js";

/** How a pack finds its entries. */
export interface PackLookup {
  count(): Promise<number>;
  offsetOf(id: string): Promise<number | undefined>;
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

  async count(): Promise<number> {
    return (await this.#load()).count;
  }

  async offsetOf(id: string): Promise<number | undefined> {
    const layout = this.#layout ?? (await this.#load());
    const position = await this.#search(layout, fromHex(id));
    return position < 0 ? undefined : this.#offsetAt(layout, position);
  }

  async idAt(offset: number): Promise<string | undefined> {
    const layout = await this.#load();
    for (let position = 0; position < layout.count; position++) {
      if ((await this.#offsetAt(layout, position)) === offset) return this.#idAt(layout, position);
    }
    return undefined;
  }

  async findByPrefix(prefix: string): Promise<string[]> {
    const layout = await this.#load();
    const found = await this.#search(layout, fromHex(prefix.padEnd(layout.idSize * 2, "0")));
    const ids: string[] = [];
    for (let position = found < 0 ? ~found : found; position < layout.count; position++) {
      const id = await this.#idAt(layout, position);
      if (!id.startsWith(prefix)) break;
      ids.push(id);
    }
    return ids;
  }

  async #load(): Promise<PackIndexLayout> {
    if (this.#layout) return this.#layout;
    const head = await this.file.read(0, INDEX_HEAD_SIZE);
    const size = await this.file.size();
    this.#layout = parsing("its index", () => parsePackIndexLayout(head, size, this.format));
    return this.#layout;
  }

  /** The key's position, or the complement of where it would be. */
  async #search({ fanout, idsAt, idStride }: PackIndexLayout, key: Uint8Array): Promise<number> {
    let low = fanout[key[0]];
    let high = fanout[key[0] + 1];
    // Hashes spread evenly, so the id's next bytes say which page to try first.
    let guess = low + Math.floor(((high - low) * uint32At(key, 1)) / 2 ** 32);
    while (low < high) {
      const first = Math.max(low, guess - IDS_PER_PAGE / 2);
      const end = Math.min(high, first + IDS_PER_PAGE);
      const page = await this.file.read(idsAt + first * idStride, (end - first) * idStride);
      let [from, to] = [first, end];
      while (from < to) {
        const middle = (from + to) >>> 1;
        const order = compareAt(page, (middle - first) * idStride, key);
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

  async #idAt(layout: PackIndexLayout, position: number): Promise<string> {
    return toHex(await this.file.read(layout.idsAt + position * layout.idStride, layout.idSize));
  }

  async #offsetAt(layout: PackIndexLayout, position: number): Promise<number> {
    const stored = uint32At(await this.file.read(layout.offsetsAt + position * layout.offsetStride, 4), 0);
    const large = largeOffsetPosition(layout, stored);
    return large === undefined ? stored : uint64At(await this.file.read(large, 8), 0);
  }
}
