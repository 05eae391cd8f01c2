import type { Awaitable } from "../../../lib/async.js";
import { deflateBound } from "../../../lib/codec/codec.js";
import type { Compressed } from "../../../lib/codec/compressed.js";
import type { Piece } from "../../backend.js";
import type { ObjectDatabase } from "../../object-database.js";
import type { Pack } from "../pack.js";
import type { PlacedEntry } from "../pack-entries.js";
import { advanced, replayed, Wait } from "../replay.js";
import { Want } from "./batch.js";
import { DEEPEST, Member, suitsBulk } from "./families.js";
import { inPackOrder } from "./fill-batch.js";
import { leaveToGeneralPath } from "./unpack-all.js";

/** One item of a listing. */
export interface BlobRequest {
  readonly id: string;
  /** Where the blob is stored. Left out where the item is no blob. */
  readonly objects?: ObjectDatabase;
  /** Whether nobody needs to see the content, so that it may come compressed. */
  readonly isVerbatim?: boolean;
}

export class ListedBlob extends Member {
  /** What the content must hash to. */
  id: string | undefined;
  /** The last position in the listing that asks for it. */
  lastUse = -1;
  /** `null` once it is clear that the general path has to read it. */
  result: Piece | Compressed | null | undefined;
}

export interface Listing {
  readonly requests: readonly BlobRequest[];
  packsOf(objects: ObjectDatabase): readonly Pack[];
  readonly compresses: boolean;
}

/** What is built for a window may have to be held until its end. Across windows, a base or a repeat is built again. */
const WINDOW_SIZE = 16 * 2 ** 20;
/** What is planned for more items would live long enough to pile up in the old heap. */
const WINDOW_ITEMS = 1024;

/** A run of a listing, resolved to entries of packs and sorted into families. */
export class BlobWindow {
  /** For each item, where it is in a pack. */
  readonly blobs: (ListedBlob | undefined)[] = [];
  /** In the order in which they are first needed. */
  readonly roots: Member[] = [];
  readonly #byId = new Map<string, ListedBlob>();
  readonly #byPlace = new Map<Pack, Map<number, ListedBlob>>();
  #size = 0;

  constructor(
    private readonly listing: Listing,
    private readonly start: number,
  ) {}

  resolve(): Awaitable<void> {
    const { listing, start, blobs } = this;
    const end = Math.min(listing.requests.length, start + WINDOW_ITEMS);
    return replayed(() => {
      while (start + blobs.length < end && this.#size < WINDOW_SIZE) {
        blobs.push(this.#request(start + blobs.length));
        advanced();
      }
      this.#findEnds();
    });
  }

  #request(position: number): ListedBlob | undefined {
    const { id, objects, isVerbatim } = this.listing.requests[position];
    if (!objects || objects.replacements?.has(id)) return undefined;
    const blob = this.#byId.get(id) ?? this.#find(objects, id);
    // A damaged index can give one place for two ids.
    if (!blob || (blob.id ?? id) !== id) return undefined;
    if (!blob.id && blob.base) this.#size += blob.likelySize;
    this.#byId.set(id, blob);
    blob.id = id;
    blob.lastUse = position;
    if (blob.want !== Want.content) blob.want = isVerbatim && this.listing.compresses ? Want.compressed : Want.content;
    return blob;
  }

  #find(objects: ObjectDatabase, id: string): ListedBlob | undefined {
    try {
      for (const pack of this.listing.packsOf(objects)) {
        const offset = pack.index.offsetOf(id);
        if (offset !== undefined) return this.#memberAt(pack, offset);
      }
      return undefined;
    } catch (error) {
      if (error instanceof Wait) throw error;
      return leaveToGeneralPath(error);
    }
  }

  /** Follows the deltas down to a member or a whole object, and makes members on the way back. */
  #memberAt(pack: Pack, top: number): ListedBlob | undefined {
    const { entries, index, file } = pack;
    const members = this.#byPlace.get(pack) ?? new Map<number, ListedBlob>();
    this.#byPlace.set(pack, members);
    const chain: PlacedEntry[] = [];
    let offset: number | undefined = top;
    while (offset !== undefined && !members.has(offset) && chain.length <= DEEPEST) {
      const entry: PlacedEntry = entries.at(offset, "glance");
      if (entry.type !== "delta" && entry.type !== "blob") return undefined;
      chain.push(entry);
      offset = typeof entry.base === "string" ? index.offsetOf(entry.base) : entry.base && offset - entry.base;
    }
    let member = members.get(offset ?? -1);
    for (const entry of chain.reverse()) {
      if (!suitsBulk(entry, member, entries.host.limits)) return undefined;
      member = new ListedBlob(file, entry, member);
      members.set(entry.offset, member);
      if (!member.base) this.roots.push(member);
      this.#size += member.size;
    }
    return member;
  }

  /** A pack does not record where an entry ends. It is before the next one starts, and within what zlib would make. */
  #findEnds(): void {
    for (const members of this.#byPlace.values()) {
      const sorted = [...members.values()].sort(inPackOrder);
      sorted.forEach((member, n) => {
        member.end = Math.min(member.start + deflateBound(member.size), sorted[n + 1]?.start ?? member.file.sizeNow());
      });
    }
  }
}
