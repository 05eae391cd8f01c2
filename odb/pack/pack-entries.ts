import { concat, NO_BYTES } from "../../lib/bytes.js";
import { deflateBound, inflatePieces } from "../../lib/codec/codec.js";
import { GitError } from "../../lib/errors.js";
import type { Host } from "../../lib/host.js";
import { enforce } from "../../lib/limits.js";
import type { BufferPool } from "../../lib/memory/buffer-pool.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import type { Piece } from "../backend.js";
import {
  checkEntrySize,
  isWellCompressed,
  LONGEST_ENTRY_HEADER,
  PACK_HEADER_SIZE,
  type PackEntryHeader,
  parsePackEntryHeader,
  wholeEntry,
  ZLIB_HEADER,
  ZLIB_TRAILER,
} from "./pack-entry.js";
import type { PackFile } from "./pack-files.js";

export interface PlacedEntry extends PackEntryHeader {
  readonly offset: number;
}

const ALWAYS_READ = 4096;
const USUAL_RATIO = 0.36;

/** The entries of one pack, by offset. `at` and `inflate` are for work under `replayed`. */
export class PackEntries {
  constructor(
    readonly host: Host,
    private readonly format: ObjectFormat,
    readonly file: PackFile,
  ) {}

  /** With "glance", what follows the header is not brought into the cache. */
  at(offset: number, by: "readNow" | "glance" = "readNow"): PlacedEntry {
    const bytes = offset < PACK_HEADER_SIZE ? NO_BYTES : this.file[by](offset, LONGEST_ENTRY_HEADER);
    if (bytes.length === 0)
      throw new GitError("CORRUPT_PACK", `offset ${offset} is outside the pack; is it cut short?`);
    const { type, size, base, length } = parsePackEntryHeader(bytes, this.format);
    return { type, size, base, length, offset };
  }

  /** An entry's data, and its zlib stream, which is the first `used` bytes of `input`. The data may be borrowed. */
  inflate(
    { offset, length, size }: PlacedEntry,
    pool?: BufferPool,
  ): { data: Uint8Array; input: Uint8Array; used: number } {
    const { codec, limits } = this.host;
    checkEntrySize(size, this.file.sizeNow() - offset, limits);
    // A pack does not record where an entry ends, so this reads what is enough for most text, and more if it was not.
    const bound = deflateBound(size);
    let wanted = Math.min(bound, ALWAYS_READ + Math.floor(size * USUAL_RATIO));
    for (; ; wanted = Math.max(bound, 2 * wanted)) {
      const input = this.file.readNow(offset + length, wanted);
      const inflated = codec.inflate(input, size, pool);
      if (inflated !== "truncated" || input.length < wanted) {
        const { data, used } = wholeEntry(inflated, size);
        return { data, input, used };
      }
      enforce(limits, "maxObjectSize", wanted, "its compressed size");
    }
  }

  /** The same in bounded memory. The length is not known yet, so reuse goes by the header alone. */
  async *pieces({ offset, length }: PlacedEntry): AsyncGenerator<Piece> {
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
}
