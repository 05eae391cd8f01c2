// Writes a pack, passing on the compressed bytes and the deltas that storage already holds.
import { type Awaitable, pacer } from "../../lib/async.js";
import { concat, fromHex } from "../../lib/bytes.js";
import { zlibCompress } from "../../lib/codec/zlib-wrapping.js";
import { GitError } from "../../lib/errors.js";
import { ByteCache } from "../../lib/memory/byte-cache.js";
import type { Progress } from "../../lib/progress.js";
import { ByteWriter } from "../../lib/syntax/byte-writer.js";
import { compressContent } from "../compress-content.js";
import { sizeOf } from "../content.js";
import type { ObjectDatabase } from "../object-database.js";
import { type GitObject, idOf, OBJECT_TYPES } from "../objects/object.js";
import { applyDelta } from "./delta.js";
import { type DeltaHints, findDelta } from "./delta-search.js";
import { Pack } from "./pack.js";
import { OFFSET_DELTA, PACK_HEADER_SIZE, PACK_SIGNATURE } from "./pack-entry.js";
import type { PackIndexEntry } from "./pack-index-format.js";
import { replayed } from "./replay.js";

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
  /** With these, new deltas are searched for. */
  readonly hints?: DeltaHints;
}

/** What a pack's index is made of. */
export interface PackContents {
  readonly entries: readonly PackIndexEntry[];
  readonly checksum: string;
}

/** An object to pack, and where a pack has it now. */
interface Item {
  readonly id: string;
  readonly pack?: Pack;
  readonly offset: number;
  /** What it is stored as a delta on, if that is packed too. */
  base?: Item;
  /** The items whose base it is. */
  deltas?: Item[];
  /** Its offset in the new pack. */
  written?: number;
  /** How many deltas lead to it in the new pack. */
  depth?: number;
}

const LEVEL = 6;
const ID_DELTA = 7;
/** No new delta makes a chain longer than git's would be. */
const DEEPEST = 50;
const BASE_CACHE_SIZE = 32 * 2 ** 20;
const CHUNK_SIZE = 256 * 1024;

/** One pack of distinct objects. Each is checked against its id on the way. */
export class PackWriter implements PackContents {
  readonly entries: PackIndexEntry[] = [];
  /** Known once `chunks` has ended. */
  checksum = "";
  /** Written objects that deltas are still to be checked against. */
  readonly #bases = new ByteCache<Item, GitObject>(BASE_CACHE_SIZE, ({ data }) => data.length);
  #items = new Map<string, Item>();

  constructor(
    private readonly store: ObjectDatabase,
    private readonly ids: ReadonlySet<string>,
    private readonly options: PackWriterOptions,
  ) {}

  async *chunks(): AsyncGenerator<Uint8Array> {
    const { host, format } = this.store;
    const hasher = host.codec.createHasher(format);
    let gathered: Uint8Array[] = [];
    let size = 0;
    for await (const part of this.#parts()) {
      hasher.update(part);
      gathered.push(part);
      size += part.length;
      if (size < CHUNK_SIZE) continue;
      yield concat(gathered);
      [gathered, size] = [[], 0];
    }
    this.checksum = hasher.digest();
    yield concat([...gathered, fromHex(this.checksum)]);
  }

  async *#parts(): AsyncGenerator<Uint8Array> {
    const { codec } = this.store.host;
    const pace = pacer(this.options.signal);
    yield new ByteWriter().uint(4, PACK_SIGNATURE).uint(4, 2).uint(4, this.ids.size).finish();
    let offset = PACK_HEADER_SIZE;
    for (const item of basesFirst(await this.#locate())) {
      let crc32 = 0;
      const start = offset;
      const delta = (await this.#storedDelta(item, start)) ?? (await this.#newDelta(item, start));
      for await (const part of delta ?? this.#whole(item)) {
        await pace();
        crc32 = codec.crc32(part, crc32);
        offset += part.length;
        yield part;
      }
      item.written = start;
      this.entries.push({ id: item.id, offset: start, crc32 });
      this.options.onProgress?.({ done: this.entries.length, total: this.ids.size });
    }
  }

  /** Loose objects first, since they are the newest, and then each pack in its own order, which reads it straight through. */
  async #locate(): Promise<Item[]> {
    const pace = pacer(this.options.signal);
    const left = new Set(this.ids);
    const items = new Map<string, Item>();
    /** The deltas that give their base by its id, which may be anywhere. */
    const named = new Map<Item, string>();
    for (const pack of await this.store.backends.rescan()) {
      if (!(pack instanceof Pack)) continue;
      const byOffset = new Map<number, Item>();
      for (const id of left) {
        await pace();
        const offset = await unlessDamaged(() => pack.index.offsetOf(id));
        if (offset !== undefined && !byOffset.has(offset)) byOffset.set(offset, { id, pack, offset });
      }
      for (const item of [...byOffset.values()].sort((a, b) => a.offset - b.offset)) {
        left.delete(item.id);
        items.set(item.id, item);
        const base = (await unlessDamaged(() => pack.entries.at(item.offset)))?.base;
        if (typeof base === "number") item.base = byOffset.get(item.offset - base);
        else if (base) named.set(item, base);
      }
    }
    const all = new Map([...[...left].map((id): [string, Item] => [id, { id, offset: 0 }]), ...items]);
    for (const [item, id] of named) item.base = all.get(id);
    for (const item of items.values()) {
      if (!item.base) continue;
      item.base.deltas ??= [];
      item.base.deltas.push(item);
    }
    this.#items = all;
    // A new delta can only build on what has been written, and the packed versions are the older ones.
    return [...(this.options.hints ? new Set([...items.values(), ...all.values()]) : all.values())];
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
      item.depth = (base.depth ?? 0) + 1;
      return [this.#deltaHeader(data.length, base.id, start), input.subarray(0, used)];
    });
  }

  async #newDelta(item: Item, start: number): Promise<Uint8Array[] | undefined> {
    const { hints } = this.options;
    if (!hints) return undefined;
    const isUsable = (id: string): boolean => {
      const base = this.#items.get(id);
      if (!base) return hints.isAtReceiver(id);
      return base.written !== undefined && (base.depth ?? 0) < DEEPEST;
    };
    const found = await findDelta(this.store, item.id, hints.basesOf(item.id).filter(isUsable));
    if (!found) return undefined;
    const { base, delta } = found;
    item.depth = (this.#items.get(base)?.depth ?? 0) + 1;
    return [this.#deltaHeader(delta.length, base, start), zlibCompress(this.store.host.codec, delta, LEVEL)];
  }

  #deltaHeader(size: number, base: string, start: number): Uint8Array {
    const offset = this.options.basesById ? undefined : this.#items.get(base)?.written;
    if (offset === undefined) return entryHeader(ID_DELTA, size).hex(base).finish();
    return entryHeader(OFFSET_DELTA, size)
      .offsetVarint(start - offset)
      .finish();
  }

  async *#whole(item: Item): AsyncGenerator<Uint8Array> {
    const object = await this.store.load(item.id);
    if (item.deltas && "data" in object) this.#bases.set(item, { type: object.type, data: object.data });
    yield entryHeader(OBJECT_TYPES.indexOf(object.type) + 1, sizeOf(object)).finish();
    yield* compressContent(this.store.host.codec, object, LEVEL);
  }
}

/** Reuse is only a short cut. Without it the object is read the usual way, which finds another copy or names the damage. */
async function unlessDamaged<T>(read: () => Awaitable<T>): Promise<T | undefined> {
  try {
    return await replayed(read);
  } catch (error) {
    if (error instanceof GitError) return undefined;
    throw error;
  }
}

/** Each whole object, and then depth first all that builds on it, so that a delta's base is still in the cache. */
function* basesFirst(items: readonly Item[]): Generator<Item> {
  // The second round finds only deltas that form a loop, the first of which is then written whole.
  for (const root of [...items.filter(({ base }) => !base), ...items]) {
    const pending = [root];
    for (let item = pending.pop(); item; item = pending.pop()) {
      if (item.written) continue;
      yield item;
      for (const delta of item.deltas?.toReversed() ?? []) pending.push(delta);
    }
  }
}

function entryHeader(typeNumber: number, size: number): ByteWriter {
  const rest = Math.floor(size / 16);
  const out = new ByteWriter().uint(1, (rest > 0 ? 0x80 : 0) | (typeNumber << 4) | (size % 16));
  return rest > 0 ? out.sizeVarint(rest) : out;
}
