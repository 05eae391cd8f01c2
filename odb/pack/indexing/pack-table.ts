import type { ObjectFormat } from "../../../lib/object-id.js";
import { IdTable } from "../../id-table.js";
import type { PackLookup } from "../pack-index.js";
import type { IndexRows } from "../serialize-pack-index.js";

/** The index of a pack, in memory. */
export class PackTable implements PackLookup {
  readonly #ids: IdTable;
  /** By the number of the id. */
  readonly #offsets: number[] = [];
  readonly #crcs: number[] = [];

  constructor(format: ObjectFormat) {
    this.#ids = new IdTable(format);
  }

  /** Of two copies of an object, the first one found is used: a later one may be a delta on it. */
  add(id: string, offset: number, crc: number): void {
    if (this.#ids.add(id) < this.#offsets.length) return;
    this.#offsets.push(offset);
    this.#crcs.push(crc);
  }

  count(): number {
    return this.#ids.size;
  }

  offsetOf(id: Uint8Array, at = 0): number | undefined {
    return this.#offsets[this.#ids.numberAt(id, at)];
  }

  async idAt(offset: number): Promise<string | undefined> {
    const number = this.#offsets.indexOf(offset);
    return number < 0 ? undefined : this.#ids.idOf(number);
  }

  async findByPrefix(prefix: string): Promise<string[]> {
    if (prefix.length === this.#ids.idSize * 2) return this.#ids.numberOf(prefix) < 0 ? [] : [prefix];
    const first = Number.parseInt(prefix.slice(0, 2), 16);
    return this.ids((number) => this.#ids.bytesOf(number)[0] === first).filter((id) => id.startsWith(prefix));
  }

  ids(where: (number: number) => boolean = (): boolean => true): string[] {
    return this.#offsets.flatMap((_, number) => (where(number) ? this.#ids.idOf(number) : []));
  }

  rows(): IndexRows {
    const order = this.#ids.sorted();
    return {
      count: order.length,
      id: (row: number): Uint8Array => this.#ids.bytesOf(order[row]),
      offset: (row: number): number => this.#offsets[order[row]],
      crc32: (row: number): number => this.#crcs[order[row]],
    };
  }
}
