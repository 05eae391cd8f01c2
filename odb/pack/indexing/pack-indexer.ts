// Works out which objects a pack without an index holds.

import { type Awaitable, pacer } from "../../../lib/async.js";
import { fromHex } from "../../../lib/bytes.js";
import { within } from "../../../lib/errors.js";
import type { Host } from "../../../lib/host.js";
import { enforce } from "../../../lib/limits.js";
import { BufferPool } from "../../../lib/memory/buffer-pool.js";
import type { ObjectFormat } from "../../../lib/object-id.js";
import type { Piece } from "../../backend.js";
import { hold, releaseContent, STREAM_ABOVE } from "../../content.js";
import type { ObjectDatabase } from "../../object-database.js";
import { type GitObject, idOf } from "../../objects/object.js";
import { Want } from "../bulk/batch.js";
import { type Member, plansFor } from "../bulk/families.js";
import { Forest, numberAt } from "../bulk/forest.js";
import { unpackAll } from "../bulk/unpack-all.js";
import { Pack } from "../pack.js";
import { PACK_HEADER_SIZE, parsePackHeader } from "../pack-entry.js";
import type { PackFile } from "../pack-files.js";
import type { PackProgressOptions } from "../pack-writer.js";
import { replayed } from "../replay.js";
import { corrupt, type ObjectListener, PackScan, type Scanned } from "./pack-scan.js";
import { PackTable } from "./pack-table.js";

export interface IndexerOptions extends PackProgressOptions {
  /** Where the pack starts in its file. Offsets count from the start of the file all the same. */
  readonly start?: number;
  /** Where to look for the bases that a thin pack leaves out. */
  readonly outside: ObjectDatabase;
  readonly onObject?: ObjectListener;
}

export interface IndexedPack {
  /** The pack as a backend, and its index. */
  readonly pack: Pack;
  readonly table: PackTable;
  readonly checksum: string;
  /** How many entries it has, which is more than the table's count if it holds an object twice. */
  readonly total: number;
  /** Bases that were found elsewhere. */
  readonly borrowed: readonly string[];
  /** Bases that were found nowhere. The deltas on them are left out. */
  readonly missing: readonly string[];
}

/** A byte of header, and the shortest zlib stream. */
const SHORTEST_ENTRY = 9;

/** Reads the pack once from end to end, and then each delta after its base. Memory follows the number of entries. */
export async function indexEntries(
  host: Host,
  format: ObjectFormat,
  file: PackFile,
  options: IndexerOptions,
): Promise<IndexedPack> {
  const header = await file.read(options.start ?? 0, PACK_HEADER_SIZE);
  const total = parsePackHeader(header);
  const capacity = Math.min(total, Math.ceil((await file.size()) / SHORTEST_ENTRY));
  return new PackIndexer(host, format, file, options, total, capacity).run(header);
}

/** An entry is named by its number in the pack's order. */
class PackIndexer {
  readonly #table: PackTable;
  readonly #pack: Pack;
  readonly #forest: Forest;
  readonly #crcs: Uint32Array;
  /** How many objects it takes to build an entry's, itself included. 0 until its id is known. */
  readonly #steps: Uint32Array;
  /** The deltas that wait for a base, by its offset or its id. */
  readonly #waiting = new Map<number | string, number[]>();
  readonly #borrowed = new Set<string>();
  readonly #pool = new BufferPool();
  readonly #pace: () => Awaitable<void>;
  #done = 0;

  constructor(
    private readonly host: Host,
    private readonly format: ObjectFormat,
    file: PackFile,
    private readonly options: IndexerOptions,
    private readonly total: number,
    capacity: number,
  ) {
    this.#table = new PackTable(format);
    this.#pack = new Pack(host, format, file, this.#table);
    this.#forest = new Forest(capacity);
    this.#crcs = new Uint32Array(capacity);
    this.#steps = new Uint32Array(capacity);
    this.#pace = pacer(options.signal);
  }

  async run(header: Uint8Array): Promise<IndexedPack> {
    const { format, total } = this;
    const { start = 0, onObject } = this.options;
    const scan = new PackScan(this.#pack.entries, format, this.#pool, this.#pace, header, start, onObject);
    const checksum = await scan.run(total, (scanned) => this.#add(scanned));
    await this.#resolveInBulk();
    if (this.#done < total) await this.#resolveTheRest();
    const missing = [...this.#waiting.keys()].filter((base) => typeof base === "string");
    return { pack: this.#pack, table: this.#table, checksum, total, borrowed: [...this.#borrowed], missing };
  }

  #add({ entry, end, crc32, id }: Scanned): void {
    const { base, offset } = entry;
    const baseOffset = typeof base === "number" ? offset - base : base && this.#table.offsetOf(fromHex(base));
    const baseNumber = typeof baseOffset === "number" ? numberAt(this.#forest, baseOffset) : undefined;
    if (typeof base === "number" && baseNumber === undefined) throw corrupt("no entry starts where its base should");
    const number = this.#forest.add(this.#pack.file, entry, end);
    this.#crcs[number] = crc32;
    if (id) this.#record(number, id, 1);
    else if (baseNumber !== undefined) this.#forest.link(number, baseNumber);
  }

  async #resolveInBulk(): Promise<void> {
    const { host, format } = this;
    const { onObject } = this.options;
    const wantOf = ({ base, type }: Member): Want =>
      !base ? Want.asBase : onObject && type !== "blob" ? Want.content : Want.id;
    const plans = plansFor(this.#forest, host.limits, wantOf);
    for await (const unpacked of unpackAll(host, format, plans, { pace: this.#pace, pool: this.#pool })) {
      for (const [n, member] of unpacked.plan.members.entries()) {
        const id = unpacked.id(n);
        if (!id) continue;
        this.#record(member.number, id, member.depth + 1);
        onObject?.(id, member.type, wantOf(member) === Want.content ? (unpacked.result(n) as Piece).data : undefined);
      }
      unpacked.release();
    }
  }

  /** What is huge or damaged, and the deltas that name a base by an id which the scan did not know yet. */
  async #resolveTheRest(): Promise<void> {
    const { offsets } = this.#forest;
    for (let number = 0; number < this.total; number++) {
      if (this.#steps[number] > 0) continue;
      const { base = 0, offset } = await replayed(() => this.#pack.entries.at(offsets[number]));
      const name = typeof base === "number" ? offset - base : base;
      if (!this.#waiting.get(name)?.push(number)) this.#waiting.set(name, [number]);
      await this.#pace();
    }
    for (const base of this.#waiting.keys()) {
      const offset = typeof base === "number" ? base : this.#table.offsetOf(fromHex(base));
      const steps = this.#steps[numberAt(this.#forest, offset ?? -1) ?? -1];
      if (steps > 0) await this.#resolveOn(base, steps);
    }
    for (const base of this.#waiting.keys()) {
      if (typeof base !== "string" || !(await this.options.outside.has(base))) continue;
      this.#borrowed.add(base);
      await this.#resolveOn(base, 1);
    }
  }

  /** Depth first, so that a delta's base is still in the cache. */
  async #resolveOn(first: string | number, firstDepth: number): Promise<void> {
    const { codec, limits } = this.host;
    const readElsewhere = async (id: string): Promise<GitObject | undefined> =>
      this.#borrowed.has(id) ? this.options.outside.read(id) : undefined;
    const hints = { streamAbove: STREAM_ABOVE, readElsewhere, pool: this.#pool };
    const ready: { number: number; depth: number }[] = [];
    const release = (base: string | number, depth: number): void => {
      for (const number of this.#waiting.get(base) ?? []) ready.push({ number, depth });
      this.#waiting.delete(base);
    };
    release(first, firstDepth);
    for (let next = ready.pop(); next; next = ready.pop()) {
      const { number, depth } = next;
      const offset = this.#forest.offsets[number];
      await this.#pace();
      try {
        enforce(limits, "maxDeltaChain", depth, "its chain of deltas");
        const object = await replayed(() => this.#pack.readAt(offset, hints));
        const data = await hold(object);
        const id = idOf(codec, this.format, object.type, data);
        this.options.onObject?.(id, object.type, data);
        releaseContent(object, this.#pool);
        this.#record(number, id, depth + 1);
        for (const base of [id, offset]) release(base, depth + 1);
      } catch (error) {
        throw within(`the entry at offset ${offset}`, error);
      }
    }
  }

  #record(number: number, id: string, steps: number): void {
    if (!this.#borrowed.has(id)) this.#table.add(id, this.#forest.offsets[number], this.#crcs[number]);
    this.#steps[number] = steps;
    this.#done++;
    this.options.onProgress?.({ done: this.#done, total: this.total });
  }
}
