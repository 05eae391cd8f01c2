// Compression on worker threads, beside the calling one. Jobs travel in batches, since waking a thread costs more than a
// small file takes. The caller never waits for a thread that is behind: it does the job itself.
// The global timers may be a test environment's, which lack `unref` or never fire.
import { clearTimeout, setTimeout } from "node:timers";
import type { MessagePort, Worker } from "node:worker_threads";
import { joinInto, NO_BYTES } from "../../lib/bytes.js";
import type { Codec, DeflateOptions } from "../../lib/codec/codec.js";
import { IS_NODE } from "./reused-zlib.js";

/** Less work than this is done sooner than a thread starts. */
const WORK_PER_START = 1.5 * 2 ** 20;
/** Enough to keep a thread busy while the caller compresses a block of its own. */
const FULL_LOAD = 2 * 2 ** 20;
const SPARE_SIZE = 576 * 1024;
const IDLE_MILLISECONDS = 1000;

/** A text, so that it works however the package is bundled. Each job is `[dictionary's length, data's length, level, more]`. */
const WORKER_SOURCE = `
  const { MessageChannel, workerData: port } = process.getBuiltinModule("node:worker_threads");
  const { constants, deflateRawSync } = process.getBuiltinModule("node:zlib");
  // What is sent through a closed port is freed at once. The collector would let tens of megabytes pile up first.
  const { port1: drain } = new MessageChannel();
  drain.close();

  port.on("message", ({ bytes, jobs }) => {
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
    port.postMessage({ spare: bytes, bytes: joined, lengths }, [bytes.buffer, joined.buffer]);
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
  /** Bytes taken on and not yet answered. */
  #load = 0;
  readonly #batch: Job[] = [];
  readonly #sent: Job[] = [];
  /** Buffers that the thread has sent back, to carry further batches. */
  readonly #spares: Uint8Array<ArrayBuffer>[] = [];
  readonly #threads = process.getBuiltinModule("node:worker_threads");
  readonly #port: MessagePort;
  readonly #worker: Worker;
  #idle: NodeJS.Timeout | undefined;

  /** `onEnd` gets the jobs that it leaves undone, and whether it failed. */
  constructor(private readonly onEnd: (undone: Job[], failed: boolean) => void) {
    const { port1, port2 } = new this.#threads.MessageChannel();
    this.#worker = new this.#threads.Worker(WORKER_SOURCE, {
      eval: true,
      execArgv: [],
      env: {},
      workerData: port2,
      transferList: [port2],
      resourceLimits: { maxYoungGenerationSizeMb: 1 },
    });
    const end = (failed: boolean): void => onEnd([...this.#sent.splice(0), ...this.#batch.splice(0)], failed);
    this.#worker.on("error", () => end(true)).on("exit", () => end(this.#load > 0));
    this.#port = port1.on("message", (answer) => this.#receive(answer));
    this.#port.unref();
  }

  /** Answers are fetched here, since a busy caller seldom lets the event loop deliver them. */
  hasRoom(): boolean {
    for (let next = this.#fetch(); next; next = this.#fetch()) this.#receive(next.message);
    return this.#load < FULL_LOAD;
  }

  /** What the caller adds before its next `await` travels together. */
  add(job: Job): void {
    clearTimeout(this.#idle);
    this.#worker.ref();
    this.#load += job.data.length;
    if (this.#batch.push(job) === 1) void Promise.resolve().then(() => this.#send());
  }

  #fetch(): { message: Answer } | undefined {
    return this.#threads.receiveMessageOnPort(this.#port);
  }

  #send(): void {
    const batch = this.#batch.splice(0);
    const parts = batch.flatMap(({ data, options }) => [options.dictionary ?? NO_BYTES, data]);
    const size = parts.reduce((sum, { length }) => sum + length, 0);
    const suitsSpare = size <= SPARE_SIZE && size > SPARE_SIZE / 8;
    const bytes = suitsSpare ? (this.#spares.pop() ?? new Uint8Array(SPARE_SIZE)) : new Uint8Array(size);
    joinInto(bytes, parts);
    const jobs = batch.map(({ data, options }) => [
      options.dictionary?.length ?? 0,
      data.length,
      options.level,
      options.more,
    ]);
    for (const job of batch) this.#sent.push(job);
    this.#port.postMessage({ bytes, jobs }, [bytes.buffer]);
  }

  #receive({ spare, bytes, lengths }: Answer): void {
    if (spare.length === SPARE_SIZE) this.#spares.push(spare);
    let at = 0;
    for (const [n, job] of this.#sent.splice(0, lengths.length).entries()) {
      this.#load -= job.data.length;
      job.resolve(bytes.subarray(at, at + lengths[n]));
      at += lengths[n];
    }
    if (this.#sent.length + this.#batch.length > 0) return;
    this.#worker.unref();
    this.#idle = setTimeout(() => {
      this.onEnd([], false);
      void this.#worker.terminate();
    }, IDLE_MILLISECONDS).unref();
  }
}

/** Threads that every archive of the process shares. They start when there is work enough, and end when there is none. */
export class DeflateThreads {
  #threads: Thread[] = [];
  #workLeftToCaller = 0;
  #canStart = IS_NODE;

  /** `deflateHere` takes over from a thread that fails. */
  constructor(private readonly deflateHere: Codec["deflate"]) {}

  /** `limit` counts the caller's thread too. `undefined` where no other has room, so that the caller does the job. */
  deflate(data: Uint8Array, options: DeflateOptions, limit: number): Promise<Uint8Array> | undefined {
    const thread =
      this.#threads.find((each, n) => n < limit - 1 && each.hasRoom()) ?? this.#startFor(data.length, limit);
    return thread && new Promise((resolve) => thread.add({ data, options, resolve }));
  }

  #startFor(work: number, limit: number): Thread | undefined {
    this.#workLeftToCaller += work;
    if (!this.#canStart || this.#threads.length >= limit - 1 || this.#workLeftToCaller < WORK_PER_START)
      return undefined;
    this.#workLeftToCaller = 0;
    try {
      const thread: Thread = new Thread((undone, failed) => {
        this.#threads = this.#threads.filter((each) => each !== thread);
        this.#canStart &&= !failed;
        for (const { data, options, resolve } of undone) resolve(this.deflateHere(data, options));
      });
      this.#threads.push(thread);
      return thread;
    } catch {
      // Node's permission model, for one, forbids threads.
      this.#canStart = false;
      return undefined;
    }
  }
}
