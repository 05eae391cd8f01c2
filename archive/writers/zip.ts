import { NO_BYTES } from "../../lib/bytes.js";
import { hasEarlyZero, SLICE } from "../../lib/codec/compressed.js";
import { GitError } from "../../lib/errors.js";
import { isRegular } from "../../lib/file-mode.js";
import type { Piece } from "../../odb/backend.js";
import { piecesOf, releaseContent, sizeOf, sliced } from "../../odb/content.js";
import type { Batches, LoadedEntry, ZipEntry } from "../entry.js";
import { Chunker } from "./chunker.js";
import type { Compressor } from "./compressor.js";
import { ZipContainer } from "./zip-container.js";
import { Method } from "./zip-format.js";
import { ZipQueue } from "./zip-queue.js";

export interface ZipOptions {
  /** Seconds since 1970. */
  readonly time: number;
  /** A ZIP's main time has no zone. Git writes the local one. */
  readonly zone: "local" | "utc";
  readonly comment: string;
  readonly compressor: Compressor;
}

export async function* writeZip(batches: Batches<ZipEntry>, options: ZipOptions): AsyncGenerator<Uint8Array> {
  const { compressor } = options;
  const { reuses } = compressor.compression;
  const out = new Chunker(compressor.pool);
  const zip = new ZipContainer(out, dosTime(options), options.time);
  const queue = new ZipQueue(zip, compressor);
  for await (const batch of batches) {
    for (const loaded of batch) {
      const { content } = loaded;
      if ("stored" in content) queue.add(loaded, content);
      else {
        // Without reuse this goes by size alone, so that the output does not depend on packing.
        if ("data" in content && (content.data.length <= SLICE || (reuses && content.deflated)))
          queue.add(loaded, content);
        else {
          await queue.flush();
          for await (const _ of writeLarge(zip, { ...loaded, content }, compressor)) yield* out.takeFull();
        }
        releaseContent(content, compressor.pool);
      }
    }
    await queue.makeRoom();
    if (out.hasFull) yield* out.takeFull();
  }
  await queue.flush();
  for (const part of zip.finish(options.comment)) {
    out.write(part);
    yield* out.takeFull();
  }
  yield* out.takeAll();
}

/** Writes an entry a piece at a time, pausing after each. */
async function* writeLarge(zip: ZipContainer, loaded: LoadedEntry, compressor: Compressor): AsyncGenerator<void> {
  const { level, reuses } = compressor.compression;
  const { entry, content, path } = loaded;
  let crc = 0;
  let [probed, reusable, looksBinary] = [0, false, false];
  async function* pass(): AsyncGenerator<Piece> {
    crc = 0;
    for await (const piece of piecesOf(content)) {
      crc = compressor.codec.crc32(piece.data, crc);
      looksBinary ||= hasEarlyZero(piece.data, probed);
      probed += piece.data.length;
      yield piece;
    }
  }
  async function* bytes(): AsyncGenerator<Uint8Array> {
    for await (const piece of pass()) yield* sliced((reusable && piece.deflated) || piece.data);
  }

  const stores = level === 0 || !isRegular(entry.mode);
  // A stored entry needs its CRC before its data, which takes a pass of its own. Otherwise one piece is enough to look at.
  for await (const piece of stores ? pass() : reuses ? piecesOf(content) : []) {
    reusable = !stores && piece.deflated !== undefined;
    if (!stores) break;
  }
  const [size, announced] = [sizeOf(content), crc];
  if (stores) zip.begin(loaded, Method.store, size, announced, size);
  else zip.begin(loaded, Method.deflate, size);
  for await (const chunk of stores || reusable ? bytes() : compressor.deflateAll(bytes())) yield zip.write(chunk);
  if (stores && announced !== crc) throw new GitError("FILE_CHANGED", `${path} changed while it was read; try again`);
  zip.end(NO_BYTES, crc, looksBinary);
}

/** The year has seven bits from 1980, and a time outside those becomes the nearest within. */
function dosTime({ time, zone }: ZipOptions): number {
  const offset = zone === "local" ? new Date(time * 1000).getTimezoneOffset() * 60 : 0;
  const date = new Date(Math.min(Math.max((time - offset) * 1000, Date.UTC(1980, 0)), Date.UTC(2108, 0) - 1));
  const day = ((date.getUTCFullYear() - 1980) << 9) | ((date.getUTCMonth() + 1) << 5) | date.getUTCDate();
  return ((day << 16) | (date.getUTCHours() << 11) | (date.getUTCMinutes() << 5) | (date.getUTCSeconds() >> 1)) >>> 0;
}
