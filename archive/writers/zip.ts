import type { Awaitable } from "../../lib/async.js";
import { NO_BYTES, viewOf } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { isRegular, Mode } from "../../lib/file-mode.js";
import type { Piece } from "../../odb/backend.js";
import { piecesOf, SLICE, sizeOf } from "../../odb/content.js";
import type { Entry, LoadedEntry } from "../entry.js";
import { Chunker } from "./chunker.js";
import type { Compressor } from "./compressor.js";
import { ZipContainer, type ZipMember } from "./zip-container.js";
import { DOS_FOLDER, Method, UNIX } from "./zip-format.js";

export interface ZipOptions {
  /** Seconds since 1970. */
  readonly time: number;
  /** A ZIP's main time has no zone. Git writes the local one. */
  readonly zone: "local" | "utc";
  readonly comment: string;
  readonly compressor: Compressor;
  /** Whether content that is compressed already goes in as it is. */
  readonly reuses: boolean;
}

/** An entry that is held whole, and is perhaps still being compressed. */
interface Queued {
  readonly loaded: LoadedEntry;
  readonly data: Uint8Array;
  readonly deflated: Awaitable<Uint8Array | undefined>;
}

/** How far loading may run ahead of an entry that is being compressed. */
const QUEUE_BYTES = 4 * 2 ** 20;
const QUEUE_ENTRIES = 256;
/** Git takes a file for binary if there is a zero this near its start. */
const BINARY_PROBE = 8000;

export async function* writeZip(entries: AsyncIterable<LoadedEntry>, options: ZipOptions): AsyncGenerator<Uint8Array> {
  const { compressor, reuses } = options;
  const out = new Chunker(compressor.pool);
  const zip = new ZipContainer(out, dosTime(options), options.time);
  const queue: Queued[] = [];
  let queuedBytes = 0;
  const writeQueued = async (isDue: () => boolean): Promise<void> => {
    while (queue.length > 0 && isDue()) {
      const { loaded, data, deflated } = queue.shift() as Queued;
      writeHeld(zip, loaded, data, deflated instanceof Promise ? await deflated : deflated, compressor);
      queuedBytes -= data.length;
    }
  };
  const isFull = (): boolean => queue.length > QUEUE_ENTRIES || queuedBytes > QUEUE_BYTES;

  for await (const loaded of entries) {
    const { content, entry } = loaded;
    // Without reuse this goes by size alone, so that the output does not depend on packing.
    if ("data" in content && (content.data.length <= SLICE || (reuses && content.deflated))) {
      const { data } = content;
      const compresses = isRegular(entry.mode) && compressor.level > 0 && data.length > 0;
      const deflated = compresses ? (reuses && content.deflated) || compressor.deflate(data) : undefined;
      if (queue.length > 0 || deflated instanceof Promise) {
        queue.push({ loaded, data, deflated });
        queuedBytes += data.length;
        if (isFull()) await writeQueued(() => isFull() || !(queue[0].deflated instanceof Promise));
      } else writeHeld(zip, loaded, data, deflated, compressor);
    } else {
      await writeQueued(() => true);
      for await (const _ of writeLarge(zip, loaded, options)) yield* out.takeFull();
    }
    if (out.hasFull) yield* out.takeFull();
  }
  await writeQueued(() => true);
  for (const part of zip.finish(options.comment)) {
    out.write(part);
    yield* out.takeFull();
  }
  yield* out.takeAll();
}

function writeHeld(
  zip: ZipContainer,
  loaded: LoadedEntry,
  data: Uint8Array,
  deflated: Uint8Array | undefined,
  { codec, pool }: Compressor,
): void {
  const stored = deflated && deflated.length < data.length ? deflated : data;
  const crc = codec.crc32(data);
  zip.begin(memberOf(loaded, stored === data ? Method.store : Method.deflate, { crc, stored: stored.length }), stored);
  zip.end(crc, isText(loaded.entry, data));
  pool.giveBack(data);
}

/** Writes an entry a piece at a time, pausing after each. */
async function* writeLarge(
  zip: ZipContainer,
  loaded: LoadedEntry,
  { compressor, reuses }: ZipOptions,
): AsyncGenerator<void> {
  const { entry, content, path } = loaded;
  let crc = 0;
  let text: boolean | undefined;
  let [probed, reusable] = [0, false];
  async function* pass(): AsyncGenerator<Piece> {
    crc = 0;
    for await (const piece of piecesOf(content)) {
      crc = compressor.codec.crc32(piece.data, crc);
      if (probed < BINARY_PROBE) text = text !== false && isText(entry, piece.data.subarray(0, BINARY_PROBE - probed));
      probed += piece.data.length;
      yield piece;
    }
  }
  async function* bytes(): AsyncGenerator<Uint8Array> {
    for await (const piece of pass()) {
      const data = (reusable && piece.deflated) || piece.data;
      for (let at = 0; at < data.length; at += SLICE) yield data.subarray(at, at + SLICE);
    }
  }

  const stores = compressor.level === 0 || !isRegular(entry.mode);
  // A stored entry needs its CRC before its data, which takes a pass of its own. Otherwise one piece is enough to look at.
  for await (const piece of stores ? pass() : reuses ? piecesOf(content) : []) {
    reusable = !stores && piece.deflated !== undefined;
    if (!stores) break;
  }
  const known = stores ? { crc, stored: sizeOf(content) } : undefined;
  zip.begin(memberOf(loaded, stores ? Method.store : Method.deflate, known), NO_BYTES);
  for await (const chunk of stores || reusable ? bytes() : compressor.deflateAll(bytes())) yield zip.write(chunk);
  if (known && known.crc !== crc) throw new GitError("FILE_CHANGED", `${path} changed while it was read; try again`);
  zip.end(crc, text ?? true);
  if ("data" in content) compressor.pool.giveBack(content.data);
}

/** Like git, this gives a Unix mode only to what needs one, so that the rest is extracted under the user's umask. */
function memberOf(
  { entry: { mode }, path, content }: LoadedEntry,
  method: number,
  known: ZipMember["known"],
): ZipMember {
  const unixMode = mode === Mode.symlink ? mode | 0o777 : mode === Mode.executable ? mode : 0;
  const attributes = mode === Mode.tree ? DOS_FOLDER : unixMode * 2 ** 16;
  return { path, method, size: sizeOf(content), system: unixMode ? UNIX : 0, attributes, known };
}

/** `unzip -a` converts the line ends of what is marked as text. */
function isText({ mode, isBinary }: Entry, start: Uint8Array): boolean {
  return mode !== Mode.tree && !(isBinary ?? hasZero(start, Math.min(start.length, BINARY_PROBE)));
}

/** Four bytes at a time, which is several times as fast as `includes`. */
function hasZero(bytes: Uint8Array, length: number): boolean {
  let at = 0;
  for (const view = length < 64 ? undefined : viewOf(bytes); view && at + 4 <= length; at += 4) {
    const word = view.getInt32(at, true);
    if (((word - 0x01010101) & ~word & 0x80808080) !== 0) return true;
  }
  while (at < length) if (bytes[at++] === 0) return true;
  return false;
}

/** The year has seven bits from 1980, and wraps around as in git. The extended timestamp holds the true time. */
function dosTime({ time, zone }: ZipOptions): number {
  const offset = zone === "local" ? new Date(time * 1000).getTimezoneOffset() * 60 : 0;
  const date = new Date((time - offset) * 1000);
  const day = ((date.getUTCFullYear() - 1980) << 9) | ((date.getUTCMonth() + 1) << 5) | date.getUTCDate();
  return ((day << 16) | (date.getUTCHours() << 11) | (date.getUTCMinutes() << 5) | (date.getUTCSeconds() >> 1)) >>> 0;
}
