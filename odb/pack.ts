import type { BufferPool } from "../lib/buffer-pool.js";
import { concat, NO_BYTES } from "../lib/bytes.js";
import { deflateBound, inflatePieces } from "../lib/codec.js";
import { GitError, within } from "../lib/errors.js";
import type { Host } from "../lib/host.js";
import { enforce } from "../lib/limits.js";
import type { ObjectFormat } from "../lib/object-id.js";
import { basename } from "../lib/path.js";
import { type ObjectBackend, PACK_PRIORITY, type Piece, type ReadHints, type StoredObject } from "./backend.js";
import { applyDelta, DeltaReader } from "./delta.js";
import type { GitObject, ObjectHeader } from "./object.js";
import {
  checkEntrySize,
  LONGEST_ENTRY_HEADER,
  PACK_HEADER_SIZE,
  type PackEntryHeader,
  parsePackEntryHeader,
  wholeEntry,
} from "./pack-entry.js";
import type { PackFile } from "./pack-files.js";
import type { PackLookup } from "./pack-index.js";

export interface PackEntry extends PackEntryHeader {
  readonly offset: number;
}

const ALWAYS_READ = 4096;
const USUAL_RATIO = 0.36;
const ZLIB_HEADER = 2;
const ZLIB_TRAILER = 4;

/** Levels 0 and 1 mark themselves in the zlib header. Their output is so much larger that compressing again pays. */
function isWellCompressed(zlibStream: Uint8Array): boolean {
  return zlibStream[1] >> 6 > 0;
}

/** One pack, as a backend. */
export class Pack implements ObjectBackend {
  readonly priority: number = PACK_PRIORITY;

  constructor(
    private readonly host: Host,
    private readonly format: ObjectFormat,
    readonly file: PackFile,
    readonly index: PackLookup,
  ) {}

  async read(id: string, hints: ReadHints): Promise<StoredObject | undefined> {
    try {
      const offset = await this.index.offsetOf(id);
      return offset === undefined ? undefined : await this.readAt(offset, hints);
    } catch (error) {
      throw this.#located(error);
    }
  }

  async header(id: string): Promise<ObjectHeader | undefined> {
    try {
      const offset = await this.index.offsetOf(id);
      if (offset === undefined) return undefined;
      let entry = await this.entryAt(offset);
      const size = entry.type === "delta" ? new DeltaReader((await this.inflate(entry)).data).resultSize : entry.size;
      for (const chain = new Set<number>(); entry.type === "delta"; ) {
        entry = await this.entryAt((await this.#baseOffset(entry, chain)) ?? missingBase(entry));
      }
      return { type: entry.type, size };
    } catch (error) {
      throw this.#located(error);
    }
  }

  findByPrefix(prefix: string): Promise<string[]> {
    return this.index.findByPrefix(prefix);
  }

  count(): Promise<number> {
    return this.index.count();
  }

  async readAt(offset: number, hints: ReadHints): Promise<StoredObject> {
    const entry = await this.entryAt(offset);
    const { type, size } = entry;
    if (type === "delta") return this.#resolve(entry, hints);
    if (size > hints.streamAbove) return { type, size, pieces: (): AsyncIterable<Piece> => this.#pieces(entry) };
    const { data, stream } = await this.inflate(entry, hints.pool);
    return { type, data, deflated: isWellCompressed(stream) ? stream.subarray(ZLIB_HEADER, -ZLIB_TRAILER) : undefined };
  }

  async entryAt(offset: number): Promise<PackEntry> {
    const bytes = offset < PACK_HEADER_SIZE ? NO_BYTES : await this.file.read(offset, LONGEST_ENTRY_HEADER);
    if (bytes.length === 0)
      throw new GitError("CORRUPT_PACK", `offset ${offset} is outside the pack; is it cut short?`);
    const { type, size, base, length } = parsePackEntryHeader(bytes, this.format);
    return { type, size, base, length, offset };
  }

  /** An entry's data, and the zlib stream that holds it. */
  async inflate(
    { offset, length, size }: PackEntry,
    pool?: BufferPool,
  ): Promise<{ data: Uint8Array; stream: Uint8Array }> {
    const { codec, limits } = this.host;
    checkEntrySize(size, (await this.file.size()) - offset, limits);
    // A pack does not record where an entry ends, so this reads what is enough for most text, and more if it was not.
    const bound = deflateBound(size);
    for (
      let wanted = Math.min(bound, ALWAYS_READ + Math.floor(size * USUAL_RATIO));
      ;
      wanted = Math.max(bound, 2 * wanted)
    ) {
      const input = await this.file.read(offset + length, wanted);
      const inflated = codec.inflate(input, size, pool);
      if (inflated !== "truncated" || input.length < wanted) {
        const { data, used } = wholeEntry(inflated, size);
        return { data, stream: input.subarray(0, used) };
      }
      enforce(limits, "maxObjectSize", wanted, "its compressed size");
    }
  }

  /** Walks down to a whole object, then applies the deltas on the way back, with no recursion. */
  async #resolve(top: PackEntry, hints: ReadHints): Promise<GitObject> {
    const { bases } = this.file.shared;
    const { pool } = hints;
    // What the cache will not take is needed only until the next delta has been applied.
    const poolFor = (size: number): BufferPool | undefined => (bases.accepts(size) ? undefined : pool);
    const deltas: PackEntry[] = [];
    const chain = new Set<number>();
    let object: GitObject | undefined;
    for (let entry = top; !object; ) {
      deltas.push(entry);
      const offset = await this.#baseOffset(entry, chain);
      if (offset === undefined) {
        object = (await hints.readElsewhere?.(entry.base as string)) ?? missingBase(entry);
        break;
      }
      object = bases.get(this.#key(offset));
      if (object) break;
      try {
        entry = await this.entryAt(offset);
        if (entry.type !== "delta")
          object = this.#keep(offset, entry.type, (await this.inflate(entry, poolFor(entry.size))).data);
      } catch (error) {
        object = await this.#otherCopy(offset, hints, error);
      }
    }
    for (const entry of deltas.reverse()) {
      try {
        const delta = (await this.inflate(entry, pool)).data;
        const data = applyDelta(
          object.data,
          delta,
          this.host.limits,
          entry === top ? pool : poolFor(new DeltaReader(delta).resultSize),
        );
        pool?.giveBack(delta);
        pool?.giveBack(object.data);
        // The caller's own object stays out of the cache, so that the caller may change it.
        object = entry === top ? { type: object.type, data } : this.#keep(entry.offset, object.type, data);
      } catch (error) {
        if (entry === top) throw error;
        object = await this.#otherCopy(entry.offset, hints, error);
      }
    }
    return object;
  }

  /** Where a delta's base is, if it is in this pack. `chain` gathers the deltas passed so far. */
  async #baseOffset({ offset, base = 0 }: PackEntry, chain: Set<number>): Promise<number | undefined> {
    if (chain.has(offset)) throw new GitError("CORRUPT_PACK", "its deltas form a loop");
    enforce(this.host.limits, "maxDeltaChain", chain.add(offset).size, "its chain of deltas");
    return typeof base === "number" ? offset - base : this.index.offsetOf(base);
  }

  /** A damaged base does no harm where another backend has the same object. */
  async #otherCopy(offset: number, { readElsewhere }: ReadHints, error: unknown): Promise<GitObject> {
    const id = readElsewhere && (await this.index.idAt(offset));
    const copy = id && (await readElsewhere(id));
    if (!copy) throw within(`its base at offset ${offset}`, error);
    return this.#keep(offset, copy.type, copy.data);
  }

  #keep(offset: number, type: GitObject["type"], data: Uint8Array): GitObject {
    const object = { type, data };
    this.file.shared.bases.set(this.#key(offset), object);
    return object;
  }

  #key(offset: number): string {
    return `${this.file.id}:${offset}`;
  }

  async *#pieces({ offset, length }: PackEntry): AsyncGenerator<Piece> {
    const reusable = isWellCompressed(await this.file.read(offset + length, ZLIB_HEADER));
    // Which bytes are the trailer shows only at the end, so the last four are always held back.
    let held = NO_BYTES;
    let skip = ZLIB_HEADER;
    for await (const { output, input } of inflatePieces(this.host.codec, "zlib", this.file.chunks(offset + length))) {
      if (!reusable || input.length === 0) {
        yield { data: output, deflated: reusable ? NO_BYTES : undefined };
        continue;
      }
      const stream = concat([held, input.subarray(skip)]);
      [held, skip] = [stream.subarray(-ZLIB_TRAILER), 0];
      yield { data: output, deflated: stream.subarray(0, -ZLIB_TRAILER) };
    }
  }

  #located(error: unknown): unknown {
    return within(basename(this.file.path), error);
  }
}

function missingBase({ base }: PackEntry): never {
  throw new GitError("MISSING_OBJECT", `it is a delta on ${base}, which is missing`);
}
