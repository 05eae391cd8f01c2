// Works out which objects a pack without an index holds.

import { pacer } from "../../lib/async.js";
import { toHex } from "../../lib/bytes.js";
import { inflatePieces } from "../../lib/codec/codec.js";
import { GitError, within } from "../../lib/errors.js";
import type { Host } from "../../lib/host.js";
import { enforce } from "../../lib/limits.js";
import { BufferPool } from "../../lib/memory/buffer-pool.js";
import { HASHES, type ObjectFormat } from "../../lib/object-id.js";
import { hold, releaseContent, STREAM_ABOVE } from "../content.js";
import { wrongSize } from "../loose/loose-object.js";
import type { ObjectDatabase } from "../object-database.js";
import { type GitObject, idOf, objectHasher } from "../objects/object.js";
import { Pack } from "./pack.js";
import type { PlacedEntry } from "./pack-entries.js";
import { PACK_HEADER_SIZE, parsePackHeader } from "./pack-entry.js";
import type { PackFile } from "./pack-files.js";
import type { PackLookup } from "./pack-index.js";
import type { PackIndexEntry } from "./pack-index-format.js";
import type { PackContents, PackProgressOptions } from "./pack-writer.js";
import { replayed } from "./replay.js";

export interface IndexerOptions extends PackProgressOptions {
  /** Where the pack starts in its file. Offsets count from the start of the file all the same. */
  readonly start?: number;
  /** Where to look for the bases that a thin pack leaves out. */
  readonly outside: ObjectDatabase;
}

export interface IndexedPack extends PackContents {
  /** The pack as a backend, with its index in memory. */
  readonly pack: Pack;
  /** The distinct objects that it gives. */
  readonly ids: readonly string[];
  /** Bases that were found elsewhere. */
  readonly borrowed: readonly string[];
  /** Bases that were found nowhere. The deltas on them are left out. */
  readonly missing: readonly string[];
}

type Delta = Omit<PackIndexEntry, "id">;

class MemoryLookup implements PackLookup {
  readonly offsets = new Map<string, number>();

  count(): number {
    return this.offsets.size;
  }

  offsetOf(id: string): number | undefined {
    return this.offsets.get(id);
  }

  async idAt(offset: number): Promise<string | undefined> {
    return [...this.offsets].find(([, at]) => at === offset)?.[0];
  }

  async findByPrefix(prefix: string): Promise<string[]> {
    return [...this.offsets.keys()].filter((id) => id.startsWith(prefix));
  }
}

/** Reads the pack once from end to end, and then each delta after its base. Memory follows the number of entries. */
export class PackIndexer {
  readonly #lookup = new MemoryLookup();
  readonly #pack: Pack;
  readonly #entries: PackIndexEntry[] = [];
  /** The deltas that wait for a base, by its offset or its id. */
  readonly #waiting = new Map<number | string, Delta[]>();
  readonly #borrowed = new Set<string>();
  /** Each object is needed only until it is hashed. */
  readonly #pool = new BufferPool();
  readonly #pace: ReturnType<typeof pacer>;
  #total = 0;

  constructor(
    private readonly host: Host,
    private readonly format: ObjectFormat,
    private readonly file: PackFile,
    private readonly options: IndexerOptions,
  ) {
    this.#pack = new Pack(host, format, file, this.#lookup);
    this.#pace = pacer(options.signal);
  }

  async run(): Promise<IndexedPack> {
    const checksum = await this.#scan();
    for (const { id, offset } of [...this.#entries])
      if (this.#waiting.has(offset) || this.#waiting.has(id)) await this.#resolveOn([id, offset]);
    for (const base of this.#waiting.keys()) {
      if (typeof base !== "string" || !(await this.options.outside.has(base))) continue;
      this.#borrowed.add(base);
      await this.#resolveOn([base]);
    }
    const missing = [...this.#waiting.keys()].filter((base) => typeof base === "string");
    const ids = [...this.#lookup.offsets.keys()];
    return { pack: this.#pack, entries: this.#entries, checksum, ids, borrowed: [...this.#borrowed], missing };
  }

  async #scan(): Promise<string> {
    const { file, format, host } = this;
    const { start = 0 } = this.options;
    const end = (await file.size()) - HASHES[format].size;
    const hasher = host.codec.createHasher(format);
    const header = await file.read(start, PACK_HEADER_SIZE);
    this.#total = parsePackHeader(header);
    hasher.update(header);
    const starts = new Set<number>();
    let at = start + PACK_HEADER_SIZE;
    while (starts.size < this.#total) {
      await this.#pace();
      if (at >= end) throw corrupt(`it is cut short after ${starts.size} of ${this.#total} objects`);
      const offset = at;
      let crc32 = 0;
      const pass = (bytes: Uint8Array): void => {
        hasher.update(bytes);
        crc32 = host.codec.crc32(bytes, crc32);
        at += bytes.length;
      };
      try {
        const entry = await replayed(() => this.#pack.entries.at(offset));
        pass(await file.read(offset, entry.length));
        const id = await this.#readEntry(entry, pass);
        const base = typeof entry.base === "number" ? offset - entry.base : entry.base;
        if (typeof base === "number" && !starts.has(base)) throw corrupt("no entry starts where its base should");
        if (id) this.#record({ id, offset, crc32 });
        else if (base && !this.#waiting.get(base)?.push({ offset, crc32 }))
          this.#waiting.set(base, [{ offset, crc32 }]);
      } catch (error) {
        throw within(`the entry at offset ${offset}`, error);
      }
      starts.add(offset);
    }
    if (at !== end)
      throw corrupt(at > end ? "it is cut short" : `other bytes follow it, or it is not a ${format} pack`);
    const checksum = hasher.digest();
    if (checksum !== toHex(await file.read(end, HASHES[format].size))) throw corrupt("it does not match its checksum");
    return checksum;
  }

  /** Hands the entry's compressed bytes to `pass`, and returns its id unless it is a delta. */
  async #readEntry(entry: PlacedEntry, pass: (bytes: Uint8Array) => void): Promise<string | undefined> {
    const { codec } = this.host;
    const { type, size } = entry;
    if (type === "delta" || size <= STREAM_ABOVE) {
      const { data, input, used } = await replayed(() => this.#pack.entries.inflate(entry, this.#pool, this.#pool));
      pass(input.subarray(0, used));
      const id = type === "delta" ? undefined : idOf(codec, this.format, type, data);
      this.#pool.giveBack(data);
      this.#pool.giveBack(input);
      return id;
    }
    const hasher = objectHasher(codec, this.format, type, size);
    let left = size;
    for await (const { input, output } of inflatePieces(codec, "zlib", this.file.chunks(entry.offset + entry.length))) {
      left -= output.length;
      if (left < 0) throw wrongSize(size, "more");
      hasher.update(output);
      pass(input);
      await this.#pace();
    }
    if (left > 0) throw wrongSize(size, "fewer");
    return hasher.digest();
  }

  /** Depth first, so that a delta's base is still in the cache. */
  async #resolveOn(names: readonly (string | number)[]): Promise<void> {
    const { codec, limits } = this.host;
    const readElsewhere = async (id: string): Promise<GitObject | undefined> =>
      this.#borrowed.has(id) ? this.options.outside.read(id) : undefined;
    const hints = { streamAbove: STREAM_ABOVE, readElsewhere, pool: this.#pool };
    const ready: { delta: Delta; depth: number }[] = [];
    const release = (bases: readonly (string | number)[], depth: number): void => {
      for (const base of bases) {
        for (const delta of this.#waiting.get(base) ?? []) ready.push({ delta, depth });
        this.#waiting.delete(base);
      }
    };
    release(names, 1);
    for (let next = ready.pop(); next; next = ready.pop()) {
      const { delta, depth } = next;
      await this.#pace();
      try {
        enforce(limits, "maxDeltaChain", depth, "its chain of deltas");
        const object = await replayed(() => this.#pack.readAt(delta.offset, hints));
        const id = idOf(codec, this.format, object.type, await hold(object));
        releaseContent(object, this.#pool);
        this.#record({ id, ...delta });
        release([id, delta.offset], depth + 1);
      } catch (error) {
        throw within(`the entry at offset ${delta.offset}`, error);
      }
    }
  }

  /** Of two copies of an object, the first one found is used: a later one may be a delta on it. */
  #record(entry: PackIndexEntry): void {
    const { offsets } = this.#lookup;
    if (!offsets.has(entry.id) && !this.#borrowed.has(entry.id)) offsets.set(entry.id, entry.offset);
    this.#entries.push(entry);
    this.options.onProgress?.({ done: this.#entries.length, total: this.#total });
  }
}

function corrupt(message: string): GitError {
  return new GitError("CORRUPT_PACK", message);
}
