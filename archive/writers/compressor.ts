import { type Awaitable, awaitedLater } from "../../lib/async.js";
import type { Codec, DeflateOptions } from "../../lib/codec/codec.js";
import { BLOCK_SIZE, type Compression, DICTIONARY_SIZE } from "../../lib/codec/compressed.js";
import { DEFLATE_COST, type Threads } from "../../lib/codec/threads.js";
import type { BufferPool } from "../../lib/memory/buffer-pool.js";
import { Chunker } from "./chunker.js";

const WORTH_SENDING = 1024;

/** Deflates at one level, on up to `limit` threads. The bytes do not depend on their number. */
export class Compressor {
  constructor(
    readonly codec: Codec,
    readonly compression: Compression,
    private readonly threads: Threads | undefined,
    readonly limit: number,
    readonly pool: BufferPool,
  ) {}

  deflate(data: Uint8Array, own: Partial<DeflateOptions> = {}): Awaitable<Uint8Array> {
    const { codec, threads, limit } = this;
    const options = { ...this.compression, ...own };
    threads?.expect(data.length * DEFLATE_COST, limit);
    if (data.length < WORTH_SENDING || !threads?.hasRoom(limit)) return codec.deflate(data, options);
    return awaitedLater(threads.deflate(data, options, limit).then((done) => done ?? codec.deflate(data, options)));
  }

  /** One DEFLATE stream for all of `input`, from blocks that are compressed side by side, each knowing the end of the last. */
  async *deflateAll(input: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    const blocks = new Chunker(this.pool, BLOCK_SIZE);
    const started: Awaitable<Uint8Array>[] = [];
    let dictionary: Uint8Array | undefined;
    for await (const chunk of input) {
      blocks.write(chunk);
      for (const block of blocks.takeFull()) {
        const deflated = Promise.resolve(this.deflate(block, { dictionary, more: true }));
        started.push(awaitedLater(deflated.finally(() => this.pool.giveBack(block))));
        dictionary = block.slice(-DICTIONARY_SIZE);
        if (started.length > 5 * this.limit) yield* started.splice(0, 1);
      }
    }
    yield* [...started, this.deflate(blocks.rest(), { dictionary })];
  }
}
