// The one place where packed objects are built in bulk. It reads no file and knows of no thread. It reports no fault
// either: a job that is damaged, or too large, is left undone, and the general path then finds another copy or says why.
import { joinInto, NO_BYTES } from "../../../lib/bytes.js";
import type { Codec } from "../../../lib/codec/codec.js";
import {
  type Compressed,
  type Compression,
  compressedInBlocks,
  compressedOf,
  SLICE,
} from "../../../lib/codec/compressed.js";
import { DEFLATE_COST } from "../../../lib/codec/threads.js";
import { GitError } from "../../../lib/errors.js";
import type { BufferPool } from "../../../lib/memory/buffer-pool.js";
import { STREAM_ABOVE } from "../../content.js";
import { idOf, OBJECT_TYPES } from "../../objects/object.js";
import { applyDelta } from "../delta.js";
import { reusablePart, wholeEntry } from "../pack-entry.js";
import { type Batch, JOB_LENGTH, Job, NONE, Want } from "./batch.js";

/** Of bases that are waiting for further deltas. Only a crafted pack comes near it. */
const MOST_HELD = 64 * 2 ** 20;
/**
 * Small deltas can build far more than was likely. After this much work or this many bytes of results the kernel stops, since
 * only the general path can be aborted, and holds one object at a time.
 */
const UNFORESEEN = 32 * 2 ** 20;

/** Does a batch's jobs, in place. `pool` lends the memory that objects are built in. */
export function unpack(codec: Codec, batch: Batch, pool: BufferPool): Batch {
  const kernel = new Kernel(codec, batch, pool);
  for (let job = 0; job < batch.jobs.length && !kernel.isSpent; job += JOB_LENGTH) {
    try {
      kernel.run(job);
    } catch (error) {
      if (!(error instanceof GitError)) throw error;
    }
  }
  return batch;
}

/** A job is named by the index of its first number. */
class Kernel {
  #work = 0;
  readonly #bases = new Map<number, Uint8Array>();
  #held = 0;
  #free: number;

  constructor(
    private readonly codec: Codec,
    private readonly batch: Batch,
    private readonly pool: BufferPool,
  ) {
    this.#free = batch.roomAt;
  }

  get isSpent(): boolean {
    const { work, roomAt } = this.batch;
    return this.#work > 2 * work + UNFORESEEN || this.#free > roomAt + UNFORESEEN;
  }

  run(job: number): void {
    const { codec, batch, pool } = this;
    const { jobs } = batch;
    const size = jobs[job + Job.size];
    const stream = batch.bytes.subarray(jobs[job + Job.start], jobs[job + Job.end]);
    const entry = wholeEntry(codec.inflate(stream, size, pool), size);
    const isWhole = jobs[job + Job.base] === NONE;
    const data = isWhole ? entry.data : this.#applied(entry.data, jobs[job + Job.base]);
    if (!data) return;
    const want = jobs[job + Job.want];
    this.#work += data.length * (want === Want.compressed ? DEFLATE_COST : 1);
    jobs[job + Job.size] = data.length;
    if (want > Want.id) this.#give(job, data, isWhole ? reusablePart(stream, entry.used, size) : undefined);
    if (want > Want.asBase)
      batch.ids[job / JOB_LENGTH] = idOf(codec, batch.format, OBJECT_TYPES[jobs[job + Job.type]], data);
    if (jobs[job + Job.deltas] > 0 && this.#held + data.length <= MOST_HELD) {
      this.#bases.set(job, data);
      this.#held += data.length;
    } else pool.giveBack(data);
  }

  #applied(delta: Uint8Array, baseJob: number): Uint8Array | undefined {
    const { batch, pool } = this;
    const base = this.#bases.get(baseJob);
    const data = base && applyDelta(base, delta, batch.limits, pool);
    pool.giveBack(delta);
    if (base && --batch.jobs[baseJob + Job.deltas] === 0) {
      this.#bases.delete(baseJob);
      this.#held -= base.length;
      pool.giveBack(base);
    }
    return data;
  }

  /** Puts what was wanted into the batch. */
  #give(job: number, data: Uint8Array, reusable: Uint8Array | undefined): void {
    const { jobs } = this.batch;
    const compressed = jobs[job + Job.want] === Want.compressed ? this.#compress(data, reusable) : undefined;
    const stored = compressed?.stored ?? reusable ?? NO_BYTES;
    jobs[job + Job.content] = compressed ? NONE : this.#place(data);
    jobs[job + Job.stored] = stored === reusable ? stored.byteOffset : this.#place(stored);
    jobs[job + Job.storedLength] = stored.length;
    if (!compressed) return;
    jobs[job + Job.crc] = compressed.crc;
    jobs[job + Job.looksBinary] = Number(compressed.looksBinary);
    jobs[job + Job.inBlocks] = Number(compressed.inBlocks);
  }

  /** The largest files are left to the writer, which shares their blocks among the threads. */
  #compress(data: Uint8Array, reusable: Uint8Array | undefined): Compressed | undefined {
    const { codec } = this;
    const compression = this.batch.compression as Compression;
    if (compression.reuses && reusable) return compressedOf(codec, data, reusable);
    const deflates = compression.level > 0;
    if (data.length <= SLICE) return compressedOf(codec, data, deflates ? codec.deflate(data, compression) : undefined);
    return deflates && data.length <= STREAM_ABOVE ? compressedInBlocks(codec, data, compression) : undefined;
  }

  #place(result: Uint8Array): number {
    const { batch } = this;
    const at = this.#free;
    this.#free += result.length;
    if (this.#free > batch.bytes.length)
      batch.bytes = joinInto(new Uint8Array(this.pool.take(this.#free).buffer), [batch.bytes]);
    batch.bytes.set(result, at);
    return at;
  }
}
