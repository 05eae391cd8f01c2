import type { Awaitable } from "../../../lib/async.js";
import { fromHex } from "../../../lib/bytes.js";
import type { ObjectDatabase } from "../../object-database.js";
import type { ObjectType } from "../../objects/object.js";
import type { Pack } from "../pack.js";
import type { PlacedEntry } from "../pack-entries.js";
import { advanced, replayed, Wait } from "../replay.js";
import { NONE, Want } from "./batch.js";
import { DEEPEST } from "./families.js";
import { DELTA, Forest } from "./forest.js";
import { leaveToGeneralPath } from "./unpack-all.js";

/** One item of a listing. */
export interface ObjectRequest {
  readonly id: string;
  /** Where the id stands as bytes already, such as in a tree. It then never has to become a text. */
  readonly idBytes?: Uint8Array;
  readonly idAt?: number;
  /** Where it is stored. Left out where there is nothing to read. */
  readonly objects?: ObjectDatabase;
  /** Whether nobody needs to see the content, so that it may come compressed. */
  readonly isVerbatim?: boolean;
}

export interface Listing {
  readonly type: ObjectType;
  packsOf(objects: ObjectDatabase): readonly Pack[];
  readonly compresses: boolean;
}

/** Threads run out of work while a window is resolved. Across windows, a base or a repeat is built again. */
const WINDOW_ENTRIES = 4096;
/** Of what is built with its family, and then has to wait for its own turn. */
export const WINDOW_SIZE = 24 * 2 ** 20;
const LIKELY_COMPRESSION = 8;
const USUAL_CHAIN = 50;

/** A run of a listing, resolved to entries of packs. Families are numbered in the order in which they are first needed. */
export class ListingWindow {
  readonly forest: Forest;
  /** For each item, the number of its entry, or `NONE`. */
  readonly numbers: number[] = [];
  /** For each entry: the item for whose sake it was added, the last that asks for it, and what they want. */
  readonly firstUses: number[] = [];
  readonly lastUses: number[] = [];
  readonly wants: Want[] = [];
  readonly #likelySizes: number[] = [];
  /** The entries that count towards `#size`. */
  readonly #waiting = new Set<number>();
  readonly #mostEntries: number;
  readonly #byOffset = new Map<Pack, Map<number, number>>();
  #size = 0;

  constructor(
    private readonly listing: Listing,
    readonly requests: readonly ObjectRequest[],
    readonly start: number,
  ) {
    this.#mostEntries = Math.min(WINDOW_ENTRIES, requests.length * USUAL_CHAIN);
    this.forest = new Forest(this.#mostEntries + DEEPEST);
  }

  resolve(): Awaitable<void> {
    const { requests, start, numbers, forest } = this;
    const count = Math.min(requests.length - start, 4 * WINDOW_ENTRIES);
    return replayed(() => {
      while (numbers.length < count && forest.count < this.#mostEntries && this.#size < WINDOW_SIZE) {
        numbers.push(this.#request(requests[start + numbers.length]));
        advanced();
      }
      this.#findEnds();
    });
  }

  #request(request: ObjectRequest): number {
    const { forest, wants } = this;
    const { objects } = request;
    if (!objects || (objects.replacements?.size && objects.replacements.has(request.id))) return NONE;
    const before = forest.count;
    const number = this.#find(objects, request) ?? NONE;
    if (number === NONE) return NONE;
    const want = this.listing.compresses && request.isVerbatim ? Want.compressed : Want.content;
    // A chain is added from its bottom, so the first new entry tells whether the family is new.
    const startsFamily = number >= before && forest.kinds[before] !== DELTA;
    if (!startsFamily && !this.#waiting.has(number)) {
      this.#waiting.add(number);
      this.#size += this.#likelySizes[number] / (want === Want.content ? 1 : LIKELY_COMPRESSION);
    }
    if (want > wants[number]) wants[number] = want;
    this.lastUses[number] = this.numbers.length;
    return number;
  }

  #find(objects: ObjectDatabase, request: ObjectRequest): number | undefined {
    const { idBytes = fromHex(request.id), idAt } = request;
    try {
      for (const pack of this.listing.packsOf(objects)) {
        const offset = pack.index.offsetOf(idBytes, idAt);
        if (offset !== undefined) return this.#numberAt(pack, offset);
      }
      return undefined;
    } catch (error) {
      if (error instanceof Wait) throw error;
      return leaveToGeneralPath(error);
    }
  }

  /** Follows the deltas down to a known entry or a whole object, and adds them on the way back. */
  #numberAt(pack: Pack, top: number): number | undefined {
    const { entries, index, file } = pack;
    const known = this.#byOffset.get(pack) ?? new Map<number, number>();
    if (known.size === 0) this.#byOffset.set(pack, known);
    // Blobs would only wash through the cache. Trees lie close together, and are asked for in any order.
    const by = this.listing.type === "blob" ? "glance" : "readNow";
    const chain: PlacedEntry[] = [];
    let offset: number | undefined = top;
    while (offset !== undefined && !known.has(offset)) {
      const entry: PlacedEntry = entries.at(offset, by);
      if (chain.push(entry) > DEEPEST || (entry.type !== "delta" && entry.type !== this.listing.type)) return undefined;
      offset = typeof entry.base === "string" ? index.offsetOf(fromHex(entry.base)) : entry.base && offset - entry.base;
    }
    let base = known.get(offset ?? NONE);
    for (let entry = chain.pop(); entry; entry = chain.pop()) {
      const number = this.forest.add(file, entry, file.sizeNow());
      if (base !== undefined) this.forest.link(number, base);
      known.set(entry.offset, number);
      this.firstUses.push(this.numbers.length);
      this.lastUses.push(NONE);
      this.wants.push(Want.asBase);
      this.#likelySizes.push(Math.max(entry.size, base === undefined ? 0 : this.#likelySizes[base]));
      base = number;
    }
    return base;
  }

  /** A pack does not record where an entry ends, but it is before the next one starts. */
  #findEnds(): void {
    for (const known of this.#byOffset.values()) {
      const offsets = Float64Array.from(known.keys()).sort();
      for (let n = 1; n < offsets.length; n++) this.forest.ends[known.get(offsets[n - 1]) as number] = offsets[n];
    }
  }
}
