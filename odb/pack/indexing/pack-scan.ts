// A pack does not record where an entry ends, so finding them all takes inflating each, one after another.
import type { Awaitable } from "../../../lib/async.js";
import { toHex } from "../../../lib/bytes.js";
import { deflateBound, type Hasher, inflatePieces } from "../../../lib/codec/codec.js";
import { GitError, within } from "../../../lib/errors.js";
import type { BufferPool } from "../../../lib/memory/buffer-pool.js";
import { HASHES, type ObjectFormat } from "../../../lib/object-id.js";
import { STREAM_ABOVE } from "../../content.js";
import { wrongSize } from "../../loose/loose-object.js";
import { idOf, type ObjectType, objectHasher } from "../../objects/object.js";
import { leaveToGeneralPath } from "../bulk/unpack-all.js";
import type { PackEntries, PlacedEntry } from "../pack-entries.js";
import { parsePackEntryHeader, wholeEntry } from "../pack-entry.js";
import { replayed } from "../replay.js";

/** An entry that has been read to its end. */
export interface Scanned {
  readonly entry: PlacedEntry;
  readonly end: number;
  readonly crc32: number;
  /** `undefined` for a delta. */
  readonly id: string | undefined;
}

/** Hears of each object of a pack. `data` is good for the call alone, and may be left out for a blob or a huge object. */
export type ObjectListener = (id: string, type: ObjectType, data: Uint8Array | undefined) => void;

const STRETCH_SIZE = 2 ** 20;
/** An entry of this size is not tried where it may be cut off. */
const NOT_SMALL = 64 * 1024;

/** Reads a pack from end to end, and checks it against its checksum. */
export class PackScan {
  readonly #hasher: Hasher;
  #at: number;
  #done = 0;

  /** `header` is the pack's, and starts at `start` in its file. */
  constructor(
    private readonly entries: PackEntries,
    private readonly format: ObjectFormat,
    private readonly pool: BufferPool,
    private readonly pace: () => Awaitable<void>,
    header: Uint8Array,
    start: number,
    private readonly onObject: ObjectListener | undefined,
  ) {
    this.#hasher = entries.host.codec.createHasher(format);
    this.#hasher.update(header);
    this.#at = start + header.length;
  }

  /** Gives the checksum. */
  async run(total: number, onEntry: (scanned: Scanned) => void): Promise<string> {
    const { file } = this.entries;
    const { size } = HASHES[this.format];
    const end = (await file.size()) - size;
    const buffer = this.pool.take(Math.max(0, Math.min(STRETCH_SIZE, end)));
    const accept = (scanned: Scanned): void => {
      onEntry(scanned);
      this.#at = scanned.end;
      this.#done++;
    };
    while (this.#done < total) {
      await this.pace();
      const start = this.#at;
      if (start >= end) throw corrupt(`it is cut short after ${this.#done} of ${total} objects`);
      const stretch = buffer.subarray(0, end - start);
      await file.readInto(start, stretch);
      try {
        for (let next = this.#within(stretch, start); next; next = this.#within(stretch, start)) {
          accept(next);
          if (this.#done === total) break;
        }
        this.#hasher.update(stretch.subarray(0, this.#at - start));
        if (this.#at === start) accept(await this.#alone());
      } catch (error) {
        throw within(`the entry at offset ${this.#at}`, error);
      }
    }
    if (this.#at !== end)
      throw corrupt(this.#at > end ? "it is cut short" : `other bytes follow it, or it is not a ${this.format} pack`);
    const checksum = this.#hasher.digest();
    if (checksum !== toHex(await file.read(end, size))) throw corrupt("it does not match its checksum");
    return checksum;
  }

  /** The next entry, if it is sound and lies wholly in these bytes, which start at `start`. */
  #within(stretch: Uint8Array, start: number): Scanned | undefined {
    const { codec, limits } = this.entries.host;
    const offset = this.#at;
    const bytes = stretch.subarray(offset - start);
    try {
      const { type, size, base, length } = parsePackEntryHeader(bytes, this.format);
      const mayBeCut = offset > start && size > NOT_SMALL && deflateBound(size) > bytes.length;
      if (mayBeCut || size > Math.min(STREAM_ABOVE, limits.maxObjectSize)) return undefined;
      const { data, used } = wholeEntry(codec.inflate(bytes.subarray(length), size, this.pool), size);
      const crc32 = codec.crc32(bytes.subarray(0, length + used));
      const entry = { type, size, base, length, offset };
      return { entry, end: offset + length + used, crc32, id: this.#identify(entry, data) };
    } catch (error) {
      return leaveToGeneralPath(error);
    }
  }

  /** The next entry whatever its size, or what is wrong with it. */
  async #alone(): Promise<Scanned> {
    const { entries, pool } = this;
    const entry = await replayed(() => entries.at(this.#at));
    let [end, crc32] = [entry.offset, 0];
    const pass = (bytes: Uint8Array): void => {
      this.#hasher.update(bytes);
      crc32 = entries.host.codec.crc32(bytes, crc32);
      end += bytes.length;
    };
    pass(await entries.file.read(entry.offset, entry.length));
    const { type, size } = entry;
    if (type === "delta" || size <= STREAM_ABOVE) {
      const { data, input, used } = await replayed(() => entries.inflate(entry, pool));
      pass(input.subarray(0, used));
      return { entry, end, crc32, id: this.#identify(entry, data) };
    }
    const { codec } = entries.host;
    const hasher = objectHasher(codec, this.format, type, size);
    let left = size;
    for await (const { input, output } of inflatePieces(codec, "zlib", entries.file.chunks(end))) {
      left -= output.length;
      if (left < 0) throw wrongSize(size, "more");
      hasher.update(output);
      pass(input);
      await this.pace();
    }
    if (left > 0) throw wrongSize(size, "fewer");
    const id = hasher.digest();
    this.onObject?.(id, type, undefined);
    return { entry, end, crc32, id };
  }

  /** The data is needed only until it is hashed. */
  #identify({ type }: PlacedEntry, data: Uint8Array): string | undefined {
    const id = type === "delta" ? undefined : idOf(this.entries.host.codec, this.format, type, data);
    if (id) this.onObject?.(id, type as ObjectType, data);
    this.pool.giveBack(data);
    return id;
  }
}

export function corrupt(message: string): GitError {
  return new GitError("CORRUPT_PACK", message);
}
