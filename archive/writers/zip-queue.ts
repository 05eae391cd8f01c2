import { type Awaitable, awaitedLater, isPending } from "../../lib/async.js";
import type { Bytes } from "../../lib/bytes.js";
import { type Compressed, compressedOf } from "../../lib/codec/compressed.js";
import { isRegular } from "../../lib/file-mode.js";
import type { Piece } from "../../odb/backend.js";
import type { ZipEntry } from "../entry.js";
import type { Compressor } from "./compressor.js";
import type { ZipContainer } from "./zip-container.js";
import { Method } from "./zip-format.js";

/** An entry that waits for its own compression, or for that of one before it. */
interface Queued {
  readonly loaded: ZipEntry;
  /** A copy of its bytes. A view could keep far more memory alive than it shows. */
  readonly held: Bytes;
  compressed: Awaitable<Compressed>;
}

/** How far loading may run ahead of an entry that is being compressed. */
const MOST_BYTES = 4 * 2 ** 20;

/** Writes the entries that are held whole, in order, while some are compressed on other threads. */
export class ZipQueue {
  readonly #queue: Queued[] = [];
  #bytes = 0;

  constructor(
    private readonly zip: ZipContainer,
    private readonly compressor: Compressor,
  ) {}

  /** The caller may use the content's memory again at once. */
  add(loaded: ZipEntry, content: Piece | Compressed): void {
    const { codec, compression } = this.compressor;
    if ("stored" in content) this.#addReady(loaded, content);
    else if (!isRegular(loaded.entry.mode) || compression.level === 0)
      this.#addReady(loaded, compressedOf(codec, content.data, undefined));
    else if (compression.reuses && content.deflated)
      this.#addReady(loaded, compressedOf(codec, content.data, content.deflated));
    else this.#addDeflating(loaded, content.data);
  }

  /** Waits until there is room again. */
  async makeRoom(): Promise<void> {
    while (this.#bytes > MOST_BYTES) await this.#writeFirst();
  }

  async flush(): Promise<void> {
    while (this.#queue.length > 0) await this.#writeFirst();
  }

  #addReady(loaded: ZipEntry, compressed: Compressed): void {
    this.#writeReady();
    if (this.#queue.length === 0) this.#write(loaded, compressed);
    else {
      const held = this.#copy(compressed.stored);
      this.#queue.push({ loaded, held, compressed: { ...compressed, stored: held } });
    }
  }

  #addDeflating(loaded: ZipEntry, data: Uint8Array): void {
    const held = this.#copy(data);
    const finish = (deflated: Uint8Array): Compressed => {
      queued.compressed = compressedOf(this.compressor.codec, held, deflated);
      return queued.compressed;
    };
    const deflating = this.compressor.deflate(held);
    // A failure is met when the entry's turn comes.
    const compressed = isPending(deflating)
      ? awaitedLater(deflating.then(finish))
      : compressedOf(this.compressor.codec, held, deflating);
    const queued: Queued = { loaded, held, compressed };
    this.#queue.push(queued);
    this.#writeReady();
  }

  #copy(bytes: Uint8Array): Bytes {
    const copy = this.compressor.pool.take(bytes.length);
    copy.set(bytes);
    this.#bytes += copy.buffer.byteLength;
    return copy;
  }

  async #writeFirst(): Promise<void> {
    await this.#queue[0].compressed;
    this.#writeReady();
  }

  #writeReady(): void {
    for (let first = this.#queue[0]; first && !isPending(first.compressed); first = this.#queue[0]) {
      this.#queue.shift();
      this.#write(first.loaded, first.compressed);
      this.#bytes -= first.held.buffer.byteLength;
      this.compressor.pool.keep(first.held.buffer);
    }
  }

  #write(loaded: ZipEntry, { stored, size, crc, looksBinary, inBlocks }: Compressed): void {
    if (inBlocks) this.zip.begin(loaded, Method.deflate, size);
    else this.zip.begin(loaded, stored.length < size ? Method.deflate : Method.store, size, crc, stored.length);
    this.zip.end(stored, crc, looksBinary);
  }
}
