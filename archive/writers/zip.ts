import { type Awaitable, isPending } from "../../lib/async.js";
import { NO_BYTES, viewOf } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { isRegular, Mode } from "../../lib/file-mode.js";
import type { Piece } from "../../odb/backend.js";
import { giveBack, piecesOf, SLICE, sizeOf } from "../../odb/content.js";
import type { Batches, Entry, LoadedEntry } from "../entry.js";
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

/** What a ZIP holds of content that is in memory. */
interface Packed {
  readonly method: number;
  readonly stored: Uint8Array;
  readonly size: number;
  readonly crc: number;
  readonly looksBinary: boolean;
}

/** An entry that waits for its own compression, or for that of one before it. */
interface Queued {
  readonly loaded: LoadedEntry;
  packed: Awaitable<Packed>;
}

/** How far loading may run ahead of an entry that is being compressed. */
const QUEUE_BYTES = 8 * 2 ** 20;
const QUEUE_ENTRIES = 1024;
/** Git takes a file for binary if there is a zero this near its start. */
const BINARY_PROBE = 8000;

export async function* writeZip(batches: Batches, options: ZipOptions): AsyncGenerator<Uint8Array> {
  const out = new Chunker(options.compressor.pool);
  const zip = new ZipContainer(out, dosTime(options), options.time);
  const held = new HeldEntries(zip, options);
  for await (const batch of batches) {
    for (const loaded of batch) {
      if (held.take(loaded)) continue;
      await held.flush(true);
      for await (const _ of writeLarge(zip, loaded, options)) yield* out.takeFull();
    }
    if (held.isFull) await held.flush(false);
    if (out.hasFull) yield* out.takeFull();
  }
  await held.flush(true);
  for (const part of zip.finish(options.comment)) {
    out.write(part);
    yield* out.takeFull();
  }
  yield* out.takeAll();
}

/** Writes the entries that are held whole, in order, while some are compressed on other threads. */
class HeldEntries {
  readonly #queue: Queued[] = [];
  #queuedBytes = 0;
  readonly #repeated = new WeakMap<Piece, Awaitable<Packed>>();

  constructor(
    private readonly zip: ZipContainer,
    private readonly options: ZipOptions,
  ) {}

  get isFull(): boolean {
    return this.#queue.length > QUEUE_ENTRIES || this.#queuedBytes > QUEUE_BYTES;
  }

  /** False for an entry that has to be written a piece at a time. */
  take(loaded: LoadedEntry): boolean {
    const { content, entry } = loaded;
    // Without reuse this goes by size alone, so that the output does not depend on packing.
    if (!("data" in content) || (content.data.length > SLICE && !(this.options.reuses && content.deflated)))
      return false;
    const packed = isRegular(entry.mode) ? this.#packFile(content) : this.#packed(content.data, undefined);
    if (this.#queue.length === 0 && !isPending(packed)) this.#write(loaded, packed);
    else {
      const queued = { loaded, packed };
      if (isPending(packed))
        packed.then(
          (done) => (queued.packed = done),
          () => {},
        );
      this.#queue.push(queued);
      this.#queuedBytes += content.data.length;
    }
    this.#writeReady();
    return true;
  }

  /** Waits until there is room in the queue, or until it is empty. */
  async flush(wholly: boolean): Promise<void> {
    while (wholly ? this.#queue.length > 0 : this.isFull) {
      const [first] = this.#queue;
      first.packed = await first.packed;
      this.#writeReady();
    }
  }

  #writeReady(): void {
    const queue = this.#queue;
    while (queue.length > 0 && !isPending(queue[0].packed)) {
      const { loaded, packed } = queue.shift() as Queued;
      this.#queuedBytes -= (packed as Packed).size;
      this.#write(loaded, packed as Packed);
    }
  }

  #packFile(content: Piece): Awaitable<Packed> {
    const known = content.isRepeated && this.#repeated.get(content);
    if (known) return known;
    const { compressor, reuses } = this.options;
    const { data } = content;
    const compresses = compressor.level > 0 && data.length > 0;
    const deflated = compresses ? (reuses && content.deflated) || compressor.deflate(data) : undefined;
    const packed = isPending(deflated)
      ? deflated.then((done) => this.#packed(data, done))
      : this.#packed(data, deflated);
    if (content.isRepeated) this.#repeated.set(content, packed);
    return packed;
  }

  #packed(data: Uint8Array, deflated: Uint8Array | undefined): Packed {
    const { codec } = this.options.compressor;
    const size = data.length;
    const crc = codec.crc32(data);
    const looksBinary = hasZero(data, Math.min(size, BINARY_PROBE));
    const stored = deflated && deflated.length < size ? deflated : data;
    return { method: stored === data ? Method.store : Method.deflate, stored, size, crc, looksBinary };
  }

  #write(loaded: LoadedEntry, packed: Packed): void {
    const { entry } = loaded;
    this.zip.begin(memberOf(loaded, packed.method, packed.size, { crc: packed.crc, stored: packed.stored.length }));
    this.zip.end(packed.stored, packed.crc, isText(entry, packed.looksBinary));
    giveBack(loaded.content, this.options.compressor.pool);
  }
}

/** Writes an entry a piece at a time, pausing after each. */
async function* writeLarge(
  zip: ZipContainer,
  loaded: LoadedEntry,
  { compressor, reuses }: ZipOptions,
): AsyncGenerator<void> {
  const { entry, content, path } = loaded;
  let crc = 0;
  let [probed, reusable, looksBinary] = [0, false, false];
  async function* pass(): AsyncGenerator<Piece> {
    crc = 0;
    for await (const piece of piecesOf(content)) {
      crc = compressor.codec.crc32(piece.data, crc);
      looksBinary ||= hasZero(piece.data, Math.min(piece.data.length, BINARY_PROBE - probed));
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
  zip.begin(memberOf(loaded, stores ? Method.store : Method.deflate, sizeOf(content), known));
  for await (const chunk of stores || reusable ? bytes() : compressor.deflateAll(bytes())) yield zip.write(chunk);
  if (known && known.crc !== crc) throw new GitError("FILE_CHANGED", `${path} changed while it was read; try again`);
  zip.end(NO_BYTES, crc, isText(entry, looksBinary));
  giveBack(content, compressor.pool);
}

/** Like git, this gives a Unix mode only to what needs one, so that the rest is extracted under the user's umask. */
function memberOf(
  { entry: { mode }, path }: LoadedEntry,
  method: number,
  size: number,
  known: ZipMember["known"],
): ZipMember {
  const unixMode = mode === Mode.symlink ? mode | 0o777 : mode === Mode.executable ? mode : 0;
  const attributes = mode === Mode.tree ? DOS_FOLDER : unixMode * 2 ** 16;
  return { path, method, size, system: unixMode ? UNIX : 0, attributes, known };
}

/** `unzip -a` converts the line ends of what is marked as text. */
function isText({ mode, isBinary }: Entry, looksBinary: boolean): boolean {
  return mode !== Mode.tree && !(isBinary ?? looksBinary);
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
