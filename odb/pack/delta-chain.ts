import { fromHex } from "../../lib/bytes.js";
import { GitError, within } from "../../lib/errors.js";
import { enforce } from "../../lib/limits.js";
import type { BufferPool } from "../../lib/memory/buffer-pool.js";
import type { ReadHints } from "../backend.js";
import type { GitObject, ObjectType } from "../objects/object.js";
import { applyDelta, DeltaReader } from "./delta.js";
import type { PackEntries, PlacedEntry } from "./pack-entries.js";
import type { PackLookup } from "./pack-index.js";
import { advanced, atOnce, Wait } from "./replay.js";

/** The way from a delta down to a whole object and back, with no recursion. Under `replayed`, it goes on where it stopped. */
export class DeltaChain {
  /** Those passed on the way down, and not yet applied. */
  readonly #deltas: PlacedEntry[] = [];
  readonly #offsets = new Set<number>();
  #object: GitObject | undefined;

  constructor(
    private readonly entries: PackEntries,
    private readonly index: PackLookup,
    top: PlacedEntry,
    private readonly hints: Partial<ReadHints> = {},
  ) {
    this.#pass(top);
  }

  /** The type of the object, from headers alone. */
  type(): ObjectType {
    for (;;) {
      const entry = this.entries.at(this.#baseOffset() ?? missingBase(this.#last()));
      if (entry.type !== "delta") return entry.type;
      this.#pass(entry);
    }
  }

  resolve(): GitObject {
    while (!this.#object) this.#object = this.#stepDown();
    while (this.#deltas.length > 0) {
      this.#object = this.#applyLast(this.#object);
      this.#deltas.pop();
      advanced();
    }
    return this.#object;
  }

  #last(): PlacedEntry {
    return this.#deltas[this.#deltas.length - 1];
  }

  #pass(delta: PlacedEntry): void {
    if (this.#offsets.has(delta.offset)) throw new GitError("CORRUPT_PACK", "its deltas form a loop");
    this.#offsets.add(delta.offset);
    enforce(this.entries.host.limits, "maxDeltaChain", this.#deltas.push(delta), "its chain of deltas");
    advanced();
  }

  /** Where the last delta's base is, if it is in this pack. */
  #baseOffset(): number | undefined {
    const { offset, base = 0 } = this.#last();
    return typeof base === "number" ? offset - base : this.index.offsetOf(fromHex(base));
  }

  /** The last delta's base, unless that is one more delta. */
  #stepDown(): GitObject | undefined {
    const { entries } = this;
    const offset = this.#baseOffset();
    if (offset === undefined) {
      const id = this.#last().base as string;
      return atOnce(id, () => this.hints.readElsewhere?.(id)) ?? missingBase(this.#last());
    }
    const cached = entries.file.shared.bases.get(this.#key(offset));
    if (cached) return cached;
    let entry: PlacedEntry;
    try {
      entry = entries.at(offset);
      if (entry.type !== "delta")
        return this.#keep(offset, entry.type, entries.inflate(entry, this.#poolFor(entry.size)).data);
    } catch (error) {
      return this.#otherCopy(offset, error);
    }
    this.#pass(entry);
    return undefined;
  }

  #applyLast({ type, data: base }: GitObject): GitObject {
    const { pool } = this.hints;
    const entry = this.#last();
    const isTop = this.#deltas.length === 1;
    try {
      const delta = this.entries.inflate(entry, pool).data;
      const resultPool = isTop ? pool : this.#poolFor(new DeltaReader(delta).resultSize);
      const data = applyDelta(base, delta, this.entries.host.limits, resultPool);
      pool?.giveBack(delta);
      pool?.giveBack(base);
      // The caller's own object stays out of the cache, so that the caller may change it.
      return isTop && !this.hints.isLikelyBase ? { type, data } : this.#keep(entry.offset, type, data);
    } catch (error) {
      if (isTop) throw error;
      return this.#otherCopy(entry.offset, error);
    }
  }

  /** What the cache will not take is needed only until the next delta has been applied. */
  #poolFor(size: number): BufferPool | undefined {
    return this.entries.file.shared.bases.accepts(size) ? undefined : this.hints.pool;
  }

  /** A damaged base does no harm where another backend has the same object. */
  #otherCopy(offset: number, error: unknown): GitObject {
    if (error instanceof Wait) throw error;
    const { readElsewhere } = this.hints;
    const copy = atOnce(this.#key(offset), async () => {
      const id = readElsewhere && (await this.index.idAt(offset));
      return id && readElsewhere(id);
    });
    if (!copy) throw within(`its base at offset ${offset}`, error);
    return this.#keep(offset, copy.type, copy.data);
  }

  #keep(offset: number, type: ObjectType, data: Uint8Array): GitObject {
    const object = { type, data };
    this.entries.file.shared.bases.set(this.#key(offset), object);
    return object;
  }

  #key(offset: number): string {
    return `${this.entries.file.id}:${offset}`;
  }
}

function missingBase({ base }: PlacedEntry): never {
  throw new GitError("MISSING_OBJECT", `it is a delta on ${base}, which is missing`);
}
