// Compression on worker threads. Jobs travel in batches, since waking a thread costs more than a small file takes.
import type { Worker } from "node:worker_threads";
import { concat, NO_BYTES } from "../../lib/bytes.js";
import type { Codec, DeflateOptions } from "../../lib/codec.js";
import { GitError } from "../../lib/errors.js";
import { IS_NODE } from "./reused-zlib.js";

/** Less work than this is done sooner than a thread starts. */
const WORK_PER_START = 512 * 1024;
const BATCH_SIZE = 128 * 1024;
const IDLE_MILLISECONDS = 1000;

/** A text, so that it works however the package is bundled. Each job is `[dictionary's length, data's length, level, more]`. */
const WORKER_SOURCE = `
  const { parentPort } = process.getBuiltinModule("node:worker_threads");
  const { constants, deflateRawSync } = process.getBuiltinModule("node:zlib");
  parentPort.on("message", ({ bytes, jobs }) => {
    let at = 0;
    const take = (length) => bytes.subarray(at, (at += length));
    const results = jobs.map(([before, length, level, more]) => {
      const dictionary = before > 0 ? take(before) : undefined;
      const finishFlush = more ? constants.Z_SYNC_FLUSH : constants.Z_FINISH;
      return deflateRawSync(take(length), { level, dictionary, finishFlush, chunkSize: length + (length >> 8) + 64 });
    });
    const joined = new Uint8Array(Buffer.concat(results));
    parentPort.postMessage({ bytes: joined, lengths: results.map(({ length }) => length) }, [joined.buffer]);
  });
  parentPort.postMessage({ lengths: [] });`;

interface Job {
  readonly data: Uint8Array;
  readonly options: DeflateOptions;
  resolve(result: Uint8Array): void;
  reject(error: unknown): void;
}

class Thread {
  /** Bytes sent and not yet answered. */
  load = 0;
  state: "starting" | "ready" | "failed" = "starting";
  readonly #sent: Job[] = [];
  readonly #worker: Worker;
  #idle: NodeJS.Timeout | undefined;

  constructor(private readonly onIdle: () => void) {
    const threads = process.getBuiltinModule("node:worker_threads");
    this.#worker = new threads.Worker(WORKER_SOURCE, {
      eval: true,
      execArgv: [],
      env: {},
      resourceLimits: { maxYoungGenerationSizeMb: 1 },
    });
    this.#worker.on("message", (answer) => this.#receive(answer));
    this.#worker.on("error", (cause) => {
      this.state = "failed";
      for (const job of this.#sent.splice(0))
        job.reject(new GitError("IO_ERROR", `a compression thread failed: ${cause}`, { cause }));
    });
    this.#worker.unref();
  }

  send(batch: readonly Job[]): void {
    const bytes = concat(batch.flatMap(({ data, options }) => [options.dictionary ?? NO_BYTES, data]));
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

  #receive({ bytes, lengths }: { bytes: Uint8Array; lengths: number[] }): void {
    this.state = "ready";
    let at = 0;
    for (const [n, job] of this.#sent.splice(0, lengths.length).entries()) {
      this.load -= job.data.length;
      job.resolve(bytes.subarray(at, at + lengths[n]));
      at += lengths[n];
    }
    if (this.#sent.length > 0) return;
    this.#worker.unref();
    this.#idle = setTimeout(() => {
      this.onIdle();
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

  /** `deflateHere` serves for a batch whose thread has ended meanwhile. */
  constructor(private readonly deflateHere: Codec["deflate"]) {}

  /** Uses up to `limit` threads. `undefined` where none is ready, so that the caller does the job itself. */
  deflate(data: Uint8Array, options: DeflateOptions, limit: number): Promise<Uint8Array> | undefined {
    this.#workSinceStart += data.length;
    const thread = this.#leastLoaded(limit);
    if (!thread || thread.load > WORK_PER_START) this.#considerStart(limit);
    if (!thread) return undefined;
    return new Promise((resolve, reject) => {
      if (this.#batch.push({ data, options, resolve, reject }) === 1) setImmediate(() => this.#send(limit));
      this.#batchSize += data.length;
      if (this.#batchSize >= BATCH_SIZE) this.#send(limit);
    });
  }

  #leastLoaded(limit: number): Thread | undefined {
    const ready = this.#threads.slice(0, limit).filter(({ state }) => state === "ready");
    return ready.sort((a, b) => a.load - b.load)[0];
  }

  #considerStart(limit: number): void {
    const isWaiting = this.#threads.some(({ state }) => state !== "ready");
    if (!this.#canStart || isWaiting || this.#threads.length >= limit || this.#workSinceStart < WORK_PER_START) return;
    this.#workSinceStart = 0;
    try {
      const thread: Thread = new Thread(() => {
        this.#threads = this.#threads.filter((each) => each !== thread);
      });
      this.#threads.push(thread);
    } catch {
      // Node's permission model, for one, forbids threads.
      this.#canStart = false;
    }
  }

  #send(limit: number): void {
    const batch = this.#batch;
    [this.#batch, this.#batchSize] = [[], 0];
    const thread = this.#leastLoaded(limit);
    if (thread && batch.length > 0) thread.send(batch);
    else for (const { data, options, resolve } of batch) resolve(this.deflateHere(data, options));
  }
}
