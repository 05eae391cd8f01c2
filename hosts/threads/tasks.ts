// What another thread can be asked to do, whichever runtime has started it.
import type { Codec, DeflateOptions } from "../../lib/codec/codec.js";
import { deflateClassic } from "../../lib/codec/portable-codec.js";
import type { Parcel } from "../../lib/codec/threads.js";
import { BufferPool } from "../../lib/memory/buffer-pool.js";
import type { Batch } from "../../odb/pack/bulk/batch.js";
import { unpack } from "../../odb/pack/bulk/kernel.js";

/** `bytes` holds each job's dictionary and data, and from `roomAt` on the room for the results. */
export interface Deflation extends Parcel {
  readonly task: "deflate";
  readonly roomAt: number;
  readonly jobs: readonly DeflateJob[];
}

export interface DeflateJob extends Omit<DeflateOptions, "dictionary"> {
  readonly dictionaryLength: number;
  /** Of the data. It is replaced with that of the result. */
  length: number;
}

export type Task = Batch | Deflation;

/** Gives the function that does a task in place. */
export function performer(given: Codec): (task: Task) => void {
  const codec: Codec = {
    ...given,
    deflate: (data: Uint8Array, options: DeflateOptions): Uint8Array =>
      options.classic ? deflateClassic(data, options) : given.deflate(data, options),
  };
  const scratch = new BufferPool();
  return (task) => (task.task === "unpack" ? void unpack(codec, task, scratch) : deflateAll(codec, task));
}

function deflateAll(codec: Codec, { bytes, roomAt, jobs }: Deflation): void {
  let [from, to] = [0, roomAt];
  for (const job of jobs) {
    const start = from + job.dictionaryLength;
    const dictionary = start > from ? bytes.subarray(from, start) : undefined;
    from = start + job.length;
    const result = codec.deflate(bytes.subarray(start, from), { ...job, dictionary });
    bytes.set(result, to);
    job.length = result.length;
    to += result.length;
  }
}
