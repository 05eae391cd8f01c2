// A pack's index has a CRC of each entry's bytes. An entry that still has that CRC is what it was when it was hashed.
import { uint32At, uint64At } from "../../../lib/bytes.js";
import type { ObjectFormat } from "../../../lib/object-id.js";
import type { Pack } from "../pack.js";
import { PackIndex } from "../pack-index.js";
import { INDEX_HEAD_SIZE, largeOffsetPosition, parsePackIndexLayout } from "../pack-index-format.js";

/** To read and sort this many rows of an index takes about as long as to inflate and hash one object. */
const ROWS_PER_OBJECT = 256;
/** An entry is held whole, since its CRC has to be known before any of it is passed on. */
const LARGEST_COPY = 8 * 2 ** 20;

/** The entries of one pack as they are stored. */
export class EntryCopies {
  private constructor(
    private readonly pack: Pack,
    /** Where each entry starts, in rising order, and then where the last one ends. */
    private readonly starts: Float64Array,
    /** In the same order. */
    private readonly crcs: Uint32Array,
  ) {}

  /** `undefined` where there are no CRCs to go by, or where so few entries are `wanted` that it would not pay. */
  static async open(pack: Pack, format: ObjectFormat, wanted: number): Promise<EntryCopies | undefined> {
    if (!(pack.index instanceof PackIndex) || (await pack.count()) > wanted * ROWS_PER_OBJECT) return undefined;
    const file = pack.file.shared.file(pack.file.path.replace(/\.pack$/, ".idx"));
    const layout = parsePackIndexLayout(await file.read(0, INDEX_HEAD_SIZE), await file.size(), format);
    const { version, count, offsetsAt, trailerAt, idSize } = layout;
    if (version === 1) return undefined;
    const crcsAt = offsetsAt - 4 * count;
    const tables = await file.read(crcsAt, trailerAt - crcsAt);
    const offsets = new Float64Array(count + 1);
    for (let row = 0; row < count; row++) {
      const stored = uint32At(tables, 4 * (count + row));
      const large = largeOffsetPosition(layout, stored);
      offsets[row] = large === undefined ? stored : uint64At(tables, large - crcsAt);
    }
    offsets[count] = (await pack.file.size()) - idSize;
    const starts = offsets.toSorted();
    // Where two rows give one offset, either id could get the other's entry.
    if (starts[count] !== offsets[count] || starts.some((start, n) => start === starts[n + 1])) return undefined;
    const crcs = new Uint32Array(count);
    for (let row = 0; row < count; row++) crcs[rankOf(starts, offsets[row])] = uint32At(tables, 4 * row);
    return new EntryCopies(pack, starts, crcs);
  }

  /** An entry with its header, unless it is very large or has changed. For work under `replayed`. */
  at(offset: number): Uint8Array | undefined {
    const { file, entries } = this.pack;
    const rank = rankOf(this.starts, offset);
    const length = this.starts[rank + 1] - offset;
    if (this.starts[rank] !== offset || length > LARGEST_COPY) return undefined;
    const bytes = file.readNow(offset, length);
    return entries.host.codec.crc32(bytes) === this.crcs[rank] ? bytes : undefined;
  }
}

/** How many of the sorted numbers are smaller. */
function rankOf(sorted: Float64Array, value: number): number {
  let low = 0;
  for (let high = sorted.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
