// Compression on worker threads. Jobs travel in batches, since waking a thread costs more than a small file takes.
import type { Worker } from "node:worker_threads";
import { NO_BYTES } from "../../lib/bytes.js";
import type { Codec, DeflateOptions } from "../../lib/codec.js";
import { IS_NODE } from "./reused-zlib.js";

/** Less work than this is done sooner than a thread starts. */
const WORK_PER_START = 2 ** 20;
const BATCH_SIZE = 128 * 1024;
const SPARE_SIZE = 576 * 1024;
const IDLE_MILLISECONDS = 1000;

/** A text, so that it works however the package is bundled. Each job is `[dictionary's length, data's length, level, more]`. */
const WORKER_SOURCE = `
  const { MessageChannel, parentPort } = process.getBuiltinModule("node:worker_threads");
  const { constants, deflateRawSync } = process.getBuiltinModule("node:zlib");
  // What is sent through a closed port is freed at once. The collector would let tens of megabytes pile up first.
  const { port1: drain } = new MessageChannel();
  drain.close();

  parentPort.on("message", ({ bytes, jobs }) => {
    let at = 0;
    const take = (length) => bytes.subarray(at, (at += length));
    const results = jobs.map(([before, length, level, more]) => {
      const dictionary = before > 0 ? take(before) : undefined;
      const finishFlush = more ? constants.Z_SYNC_FLUSH : constants.Z_FINISH;
      const chunkSize = length + (length >> 8) + Buffer.poolSize;
      return deflateRawSync(take(length), { level, dictionary, finishFlush, chunkSize });
    });
    const lengths = results.map(({ length }) => length);
    const joined = new Uint8Array(lengths.reduce((sum, length) => sum + length, 0));
    at = 0;
    for (const result of results) joined.set(result, (at += result.length) - result.length);
    drain.postMessage(null, results.map(({ buffer }) => buffer));
    parentPort.postMessage({ spare: bytes, bytes: joined, lengths }, [bytes.buffer, joined.buffer]);
  });`;

interface Job {
  readonly data: Uint8Array;
  readonly options: DeflateOptions;
  resolve(result: Uint8Array): void;
}

interface Answer {
  readonly spare: Uint8Array<ArrayBuffer>;
  readonly bytes: Uint8Array;
  readonly lengths: readonly number[];
}

class Thread {
  /** Bytes sent and not yet answered. */
  load = 0;
  readonly #sent: Job[] = [];
  /** Buffers that the thread has sent back, to carry further batches. */
  readonly #spares: Uint8Array<ArrayBuffer>[] = [];
  readonly #worker: Worker;
  #idle: NodeJS.Timeout | undefined;

  /** `onEnd` gets the jobs that it leaves undone, which it does only if it fails. */
  constructor(private readonly onEnd: (undone: Job[]) => void) {
    const threads = process.getBuiltinModule("node:worker_threads");
    this.#worker = new threads.Worker(WORKER_SOURCE, {
      eval: true,
      execArgv: [],
      env: {},
      resourceLimits: { maxYoungGenerationSizeMb: 1 },
    });
    this.#worker.on("message", (answer) => this.#receive(answer));
    this.#worker.on("error", () => onEnd(this.#sent.splice(0)));
  }

  send(batch: readonly Job[]): void {
    const parts = batch.flatMap(({ data, options }) => [options.dictionary ?? NO_BYTES, data]);
    const size = parts.reduce((sum, { length }) => sum + length, 0);
    const bytes = (size <= SPARE_SIZE && this.#spares.pop()) || new Uint8Array(Math.max(size, SPARE_SIZE));
    let at = 0;
    for (const part of parts) {
      bytes.set(part, at);
      at += part.length;
    }
    const jobs = batch.map(({ data, options }) => [
      options.dictionary?.length ?? 0,
      data.length,
      options.level,
      options.more,
    ]);
    for (const job of batch) this.load += job.data.length;
    this.#sent.push(...batch);
    clearTimeout(this.#idle);
    this.#worker.ref();
    this.#worker.postMessage({ bytes, jobs }, [bytes.buffer]);
  }

  #receive({ spare, bytes, lengths }: Answer): void {
    if (spare.length === SPARE_SIZE) this.#spares.push(spare);
    let at = 0;
    for (const [n, job] of this.#sent.splice(0, lengths.length).entries()) {
      this.load -= job.data.length;
      job.resolve(bytes.subarray(at, at + lengths[n]));
      at += lengths[n];
    }
    if (this.#sent.length > 0) return;
    this.#worker.unref();
    this.#idle = setTimeout(() => {
      this.onEnd([]);
      void this.#worker.terminate();
    }, IDLE_MILLISECONDS).unref();
  }
}

/** Threads that every archive of the process shares. They start when there is work enough, and end when there is none. */
export class DeflateThreads {
  #threads: Thread[] = [];
  #batch: Job[] = [];
  #batchSize = 0;
  #workSinceStart = 0;
  #canStart = IS_NODE;

  /** `deflateHere` takes over from a thread that fails. */
  constructor(private readonly deflateHere: Codec["deflate"]) {}

  /** Uses up to `limit` threads. `undefined` while none is worth starting, so that the caller does the job itself. */
  deflate(data: Uint8Array, options: DeflateOptions, limit: number): Promise<Uint8Array> | undefined {
    this.#workSinceStart += data.length;
    const isBusy = this.#threads.length < limit && this.#threads.every(({ load }) => load > WORK_PER_START);
    if (isBusy && this.#canStart && this.#workSinceStart > WORK_PER_START) this.#start();
    if (this.#threads.length === 0) return undefined;
    return new Promise((resolve) => {
      if (this.#batch.push({ data, options, resolve }) === 1) setImmediate(() => this.#send(limit));
      this.#batchSize += data.length;
      if (this.#batchSize >= BATCH_SIZE) this.#send(limit);
    });
  }

  #start(): void {
    try {
      const thread: Thread = new Thread((undone) => {
        this.#threads = this.#threads.filter((each) => each !== thread);
        this.#workSinceStart = 0;
        this.#canStart &&= undone.length === 0;
        this.#doHere(undone);
      });
      this.#threads.push(thread);
      this.#workSinceStart = 0;
    } catch {
      // Node's permission model, for one, forbids threads.
      this.#canStart = false;
    }
  }

  #send(limit: number): void {
    const batch = this.#batch;
    [this.#batch, this.#batchSize] = [[], 0];
    const [thread] = this.#threads.slice(0, limit).sort((a, b) => a.load - b.load);
    if (thread && batch.length > 0) thread.send(batch);
    else this.#doHere(batch);
  }

  #doHere(jobs: readonly Job[]): void {
    for (const { data, options, resolve } of jobs) resolve(this.deflateHere(data, options));
  }
}
