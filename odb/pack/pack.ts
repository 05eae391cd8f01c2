import { type Awaitable, orThrow } from "../../lib/async.js";
import { fromHex } from "../../lib/bytes.js";
import { within } from "../../lib/errors.js";
import { basename } from "../../lib/fs/path.js";
import type { Host } from "../../lib/host.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import { type Backend, PACK_PRIORITY, type Piece, type ReadHints, type StoredObject } from "../backend.js";
import type { ObjectHeader } from "../objects/object.js";
import { DeltaReader } from "./delta.js";
import { DeltaChain } from "./delta-chain.js";
import { PackEntries } from "./pack-entries.js";
import { reusablePart } from "./pack-entry.js";
import type { PackFile } from "./pack-files.js";
import type { PackLookup } from "./pack-index.js";
import { replayed } from "./replay.js";

/** One pack, as a backend. */
export class Pack implements Backend {
  readonly priority: number = PACK_PRIORITY;
  readonly entries: PackEntries;
  readonly #located = (error: unknown): unknown => within(basename(this.file.path), error);

  constructor(
    host: Host,
    format: ObjectFormat,
    readonly file: PackFile,
    readonly index: PackLookup,
  ) {
    this.entries = new PackEntries(host, format, file);
  }

  read(id: string, hints: ReadHints): Awaitable<StoredObject | undefined> {
    return this.#withOffset(id, (offset) => this.readAt(offset, hints));
  }

  header(id: string): Awaitable<ObjectHeader | undefined> {
    return this.#withOffset(id, (offset) => {
      const entry = this.entries.at(offset);
      if (entry.type !== "delta") return { type: entry.type, size: entry.size };
      const size = new DeltaReader(this.entries.inflate(entry).data).resultSize;
      const chain = new DeltaChain(this.entries, this.index, entry);
      return replayed(() => ({ type: chain.type(), size }));
    });
  }

  /** Asks the index alone. */
  lists(id: string): Awaitable<true | undefined> {
    return this.#withOffset(id, () => true);
  }

  findByPrefix(prefix: string): Promise<string[]> {
    return this.index.findByPrefix(prefix);
  }

  count(): Awaitable<number> {
    return this.index.count();
  }

  /** For work under `replayed`. */
  readAt(offset: number, hints: ReadHints): Awaitable<StoredObject> {
    const { entries } = this;
    const entry = entries.at(offset);
    const { type, size } = entry;
    if (type === "delta") {
      const chain = new DeltaChain(entries, this.index, entry, hints);
      return replayed(() => chain.resolve());
    }
    if (size > hints.streamAbove) return { type, size, pieces: (): AsyncIterable<Piece> => entries.pieces(entry) };
    const { data, input, used } = entries.inflate(entry, hints.pool);
    return { type, data, deflated: reusablePart(input, used, size) };
  }

  #withOffset<T>(id: string, read: (offset: number) => Awaitable<T>): Awaitable<T | undefined> {
    let offset: number | undefined;
    const work = (): Awaitable<T | undefined> => {
      offset ??= this.index.offsetOf(fromHex(id));
      return offset === undefined ? undefined : read(offset);
    };
    return orThrow(() => replayed(work), this.#located);
  }
}
