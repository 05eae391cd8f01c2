import { type Awaitable, awaitedLater } from "../../lib/async.js";
import type { Codec, DeflateOptions } from "../../lib/codec.js";
import { Chunker } from "./chunker.js";

/** Part of the output format of `reproducible`: another size would change its checksums. */
const BLOCK_SIZE = 512 * 1024;
/** How far back DEFLATE can refer. */
const DICTIONARY_SIZE = 32 * 1024;

/** Deflates at one level, on up to `threads` threads. The bytes do not depend on their number. */
export class Compressor {
  #running = 0;
  readonly #waiting: (() => void)[] = [];

  constructor(
    readonly codec: Codec,
    readonly level: number,
    readonly threads: number,
  ) {}

  deflate(data: Uint8Array, block: Omit<DeflateOptions, "level"> = {}): Awaitable<Uint8Array> {
    const options = { level: this.level, ...block };
    const { background } = this.codec;
    if (!background || this.threads === 1 || data.length < background.worthwhileSize)
      return this.codec.deflate(data, options);
    return awaitedLater(this.#inTurn(() => background.deflate(data, options)));
  }

  /** One DEFLATE stream for all of `input`, from blocks that are compressed side by side, each knowing the end of the last. */
  async *deflateAll(input: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    const blocks = new Chunker(BLOCK_SIZE);
    const started: Awaitable<Uint8Array>[] = [];
    let dictionary: Uint8Array | undefined;
    for await (const chunk of input) {
      blocks.write(chunk);
      for (const block of blocks.takeFull()) {
        started.push(this.deflate(block, { dictionary, more: true }));
        dictionary = block.subarray(-DICTIONARY_SIZE);
        if (started.length > 2 * this.threads) yield* started.splice(0, 1);
      }
    }
    yield* [...started, this.deflate(blocks.rest(), { dictionary })];
  }

  async #inTurn(job: () => Promise<Uint8Array>): Promise<Uint8Array> {
    if (this.#running < this.threads) this.#running++;
    else await new Promise<void>((resume) => this.#waiting.push(resume));
    try {
      return await job();
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#running--;
    }
  }
}
