// Writes a pack, passing on the compressed bytes and the deltas that storage already holds.
import { type Awaitable, isPending, pacer } from "../../lib/async.js";
import { fromHex } from "../../lib/bytes.js";
import { zlibCompress } from "../../lib/codec/zlib-wrapping.js";
import { ByteCache } from "../../lib/memory/byte-cache.js";
import type { Progress } from "../../lib/progress.js";
import { ByteWriter } from "../../lib/syntax/byte-writer.js";
import { compressContent } from "../compress-content.js";
import { sizeOf } from "../content.js";
import type { ObjectDatabase } from "../object-database.js";
import { type GitObject, idOf, OBJECT_TYPES } from "../objects/object.js";
import { applyDelta } from "./delta.js";
import { type DeltaHints, findDelta } from "./delta-search.js";
import type { Pack } from "./pack.js";
import { OFFSET_DELTA, PACK_SIGNATURE, parsePackEntryHeader } from "./pack-entry.js";
import type { PackIndexEntry } from "./pack-index-format.js";
import { replayed } from "./replay.js";
import { EntryCopies } from "./stored/entry-copies.js";
import { Located, locate, unlessDamaged } from "./stored/locate.js";

/** How long work on a pack reports, and is stopped. */
export interface PackProgressOptions {
  /** Stops the work, and leaves nothing behind. */
  signal?: AbortSignal;
  /** Called after each object. */
  onProgress?: (progress: Progress) => void;
}

/** What a pack's receiver takes, and has. */
export interface PackWriterOptions extends PackProgressOptions {
  /** Names each delta's base by its id, for a receiver that takes no offsets. */
  readonly basesById?: boolean;
  /** Whether the receiver hashes what it gets. Stored entries are then copied under their CRC, and not inflated. */
  readonly isSent?: boolean;
  /** With these, new deltas are searched for. */
  readonly hints?: DeltaHints;
}

/** What a pack's index is made of. */
export interface PackContents {
  readonly entries: readonly PackIndexEntry[];
  readonly checksum: string;
}

/** An object to pack. */
class Item extends Located {
  /** Whether it leaves its place in the order, to come right after its base. */
  followsBase = false;
  /** The items that follow it so. */
  deltas: Item[] | undefined = undefined;
  /** Its offset in the new pack, or 0 before it has one. */
  written = 0;
  /** How many deltas lead to it in the new pack. */
  depth = 0;
}

const LEVEL = 6;
const ID_DELTA = 7;
/** No new delta makes a chain longer than git's would be. */
const DEEPEST = 50;
const BASE_CACHE_SIZE = 32 * 2 ** 20;
const CHUNK_SIZE = 256 * 1024;

/** One pack of distinct objects. Each is checked on the way, against its id or, with `isSent`, its CRC. */
export class PackWriter implements PackContents {
  /** Without those that were copied. */
  readonly entries: PackIndexEntry[] = [];
  /** Known once `chunks` has ended. */
  checksum = "";
  /** Written objects that deltas are still to be checked against. */
  readonly #bases = new ByteCache<Item, GitObject>(BASE_CACHE_SIZE, ({ data }) => data.length);
  readonly #copies = new Map<Pack | undefined, EntryCopies | undefined>();
  /** Only where new deltas are searched for. */
  #byId = new Map<string, Item>();
  /** What has been written and not yet handed out, and how much came before it. */
  #out = new ByteWriter();
  #handedOut = 0;

  constructor(
    private readonly store: ObjectDatabase,
    private readonly ids: ReadonlySet<string>,
    private readonly options: PackWriterOptions,
  ) {}

  async *chunks(): AsyncGenerator<Uint8Array> {
    const hasher = this.store.host.codec.createHasher(this.store.format);
    for await (const chunk of this.#unsealed()) {
      hasher.update(chunk);
      yield chunk;
    }
    this.checksum = hasher.digest();
    yield fromHex(this.checksum);
  }

  async *#unsealed(): AsyncGenerator<Uint8Array> {
    const { signal, hints, onProgress } = this.options;
    const pace = pacer(signal);
    const total = this.ids.size;
    let done = 0;
    this.#out.uint(4, PACK_SIGNATURE).uint(4, 2).uint(4, total);
    for (const item of basesFirst(await this.#plan())) {
      const start = this.#handedOut + this.#out.length;
      const bases = hints && !item.base?.written ? this.#likelyBases(item, hints) : [];
      const copied = bases.length === 0 && this.#copy(item, start);
      if (!(isPending(copied) ? await copied : copied)) yield* this.#rebuild(item, start, bases, pace);
      item.written = start;
      done++;
      onProgress?.({ done, total });
      if (this.#out.length >= CHUNK_SIZE) yield this.#takeChunk();
      const pause = pace();
      if (pause) await pause;
    }
    if (this.#out.length > 0) yield this.#takeChunk();
  }

  #takeChunk(): Uint8Array {
    const chunk = this.#out.finish().slice();
    this.#handedOut += chunk.length;
    this.#out.length = 0;
    return chunk;
  }

  /** Loose objects first, since they are the newest. But a new delta can only build on what has been written. */
  async #plan(): Promise<Item[]> {
    const { signal, hints, isSent } = this.options;
    const items = Array.from(this.ids, (id) => new Item(id));
    const packed = await locate(this.store, items, signal);
    const counts = new Map<Pack | undefined, number>();
    for (const { pack } of isSent ? packed : []) counts.set(pack, (counts.get(pack) ?? 0) + 1);
    for (const [pack, count] of counts)
      this.#copies.set(pack, pack && (await unlessDamaged(() => EntryCopies.open(pack, this.store.format, count))));
    for (const item of packed) {
      const { base, pack, offset } = item;
      // A copy needs nothing of its base but that it comes earlier, so the pack can be read straight through.
      if (!base || (this.#copies.get(pack) && base.pack === pack && base.offset < offset && !base.followsBase))
        continue;
      item.followsBase = true;
      base.deltas ??= [];
      base.deltas.push(item);
    }
    if (hints) this.#byId = new Map(items.map((item) => [item.id, item]));
    const loose = items.filter(({ pack }) => !pack);
    return hints ? packed.concat(loose) : loose.concat(packed);
  }

  /** Says whether it could write the item's entry as it is stored. */
  #copy(item: Item, start: number): Awaitable<boolean | undefined> {
    const { pack, offset, base } = item;
    const copies = this.#copies.get(pack);
    if (!copies) return false;
    return unlessDamaged(() => {
      const stored = copies.at(offset);
      if (!stored) return false;
      const { type, size, length } = parsePackEntryHeader(stored, this.store.format);
      if (type === "delta") {
        if (!base?.written) return false;
        item.depth = base.depth + 1;
        this.#deltaHeader(this.#out, size, base, start).bytes(stored.subarray(length));
      } else this.#out.bytes(stored);
      return true;
    });
  }

  /** Writes an entry from content that has been checked against its id. */
  async *#rebuild(
    item: Item,
    start: number,
    bases: readonly string[],
    pace: () => Awaitable<void>,
  ): AsyncGenerator<Uint8Array> {
    const delta = (await this.#storedDelta(item, start)) ?? (await this.#newDelta(item, start, bases));
    let crc32 = 0;
    for await (const part of delta ?? this.#whole(item)) {
      await pace();
      crc32 = this.store.host.codec.crc32(part, crc32);
      if (this.#out.bytes(part).length >= CHUNK_SIZE) yield this.#takeChunk();
    }
    this.entries.push({ id: item.id, offset: start, crc32 });
  }

  async #storedDelta(item: Item, start: number): Promise<Uint8Array[] | undefined> {
    const { id, pack, offset, base } = item;
    const { host, format } = this.store;
    if (!pack || !base?.written) return undefined;
    return unlessDamaged(async () => {
      const { data, input, used } = await replayed(() => pack.entries.inflate(pack.entries.at(offset)));
      const source = this.#bases.get(base) ?? (await this.store.read(base.id));
      const object = { type: source.type, data: applyDelta(source.data, data, host.limits) };
      if (idOf(host.codec, format, object.type, object.data) !== id) return undefined;
      if (item.deltas) this.#bases.set(item, object);
      item.depth = base.depth + 1;
      return [this.#deltaHeader(new ByteWriter(), data.length, base, start).finish(), input.subarray(0, used)];
    });
  }

  /** As in git, two objects of one pack are not tried against each other, if the pack has this one whole. */
  #likelyBases({ id, pack, type, base: storedBase }: Item, hints: DeltaHints): string[] {
    const wasTried = type !== undefined && !storedBase && this.#copies.get(pack) !== undefined;
    return hints.basesOf(id).filter((other) => {
      const base = this.#byId.get(other);
      if (!base) return hints.isAtReceiver(other);
      return base.written > 0 && base.depth < DEEPEST && !(wasTried && base.pack === pack);
    });
  }

  async #newDelta(item: Item, start: number, bases: readonly string[]): Promise<Uint8Array[] | undefined> {
    const found = await findDelta(this.store, item.id, bases);
    if (!found) return undefined;
    const base = this.#byId.get(found.base) ?? new Item(found.base);
    item.depth = base.depth + 1;
    const header = this.#deltaHeader(new ByteWriter(), found.delta.length, base, start);
    return [header.finish(), zlibCompress(this.store.host.codec, found.delta, LEVEL)];
  }

  #deltaHeader(out: ByteWriter, size: number, base: Item, start: number): ByteWriter {
    if (this.options.basesById || !base.written) return entryHeader(out, ID_DELTA, size).hex(base.id);
    return entryHeader(out, OFFSET_DELTA, size).offsetVarint(start - base.written);
  }

  async *#whole(item: Item): AsyncGenerator<Uint8Array> {
    const object = await this.store.load(item.id);
    if (item.deltas && "data" in object) this.#bases.set(item, { type: object.type, data: object.data });
    yield entryHeader(new ByteWriter(), OBJECT_TYPES.indexOf(object.type) + 1, sizeOf(object)).finish();
    yield* compressContent(this.store.host.codec, object, LEVEL);
  }
}

/** Each item, and then depth first all that follow it, so that a delta's base is still in the cache. */
function* basesFirst(items: readonly Item[]): Generator<Item> {
  // The second round finds only deltas that form a loop, the first of which is then written whole.
  for (const root of items.filter(({ followsBase }) => !followsBase).concat(items)) {
    if (root.written) continue;
    const pending = [root];
    for (let item = pending.pop(); item; item = pending.pop()) {
      if (item.written) continue;
      yield item;
      for (const delta of item.deltas?.toReversed() ?? []) pending.push(delta);
    }
  }
}

function entryHeader(out: ByteWriter, typeNumber: number, size: number): ByteWriter {
  const rest = Math.floor(size / 16);
  out.uint(1, (rest > 0 ? 0x80 : 0) | (typeNumber << 4) | (size % 16));
  return rest > 0 ? out.sizeVarint(rest) : out;
}
