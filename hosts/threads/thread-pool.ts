import { joinInto, NO_BYTES } from "../../lib/bytes.js";
import { type DeflateOptions, deflateBound } from "../../lib/codec/codec.js";
import { DEFLATE_COST, type Parcel, type Threads } from "../../lib/codec/threads.js";
import { BufferPool } from "../../lib/memory/buffer-pool.js";
import type { Deflation } from "./tasks.js";

/** The way to one thread, which sends each parcel back when it is done, in order. */
export interface Line {
  send(parcel: Parcel): void;
  /** Delivers the parcels that have come back, where that can be done without a turn of the event loop. */
  poll?(): void;
  /** Says that the thread has nothing to do. It calls `onEnd` if nothing is sent for `IDLE_MILLISECONDS`. */
  rest(): void;
}

export interface Listener {
  onParcel(parcel: Parcel): void;
  onEnd(failed: boolean): void;
}

/** What a runtime has to offer. */
export interface ThreadHost {
  cores(): number;
  /** May throw. */
  start(listener: Listener): Line;
}

interface Thread {
  readonly line: Line;
  /** The work taken on and not yet answered. */
  load: number;
  readonly sent: { readonly work: number; resolve(parcel: Parcel | undefined): void }[];
  /** What will travel with the next deflation. */
  readonly deflating: Deflating[];
}

interface Deflating {
  readonly data: Uint8Array;
  readonly options: DeflateOptions;
  resolve(result: Uint8Array | undefined): void;
}

export const IDLE_MILLISECONDS = 1000;
/** Less work than this is done sooner than a thread starts. */
const WORK_PER_START = 12 * 2 ** 20;
/** Enough to keep a thread busy while the caller does a job of its own and writes the results. */
const FULL_LOAD = 6 * 2 ** 20;
/** More would wait for the one thread that feeds them. */
const MOST_THREADS = 8;

/** Threads that all the work of a process shares. They start when there is work enough, and end when there is none. */
export class ThreadPool implements Threads {
  #threads: Thread[] = [];
  #expected = 0;
  #canStart = true;
  /** For as long as there are threads. */
  #buffers = new BufferPool();

  constructor(private readonly host: ThreadHost) {}

  cores(): number {
    return Math.min(this.host.cores(), MOST_THREADS);
  }

  expect(work: number, limit: number): void {
    this.#expected += work;
    if (this.#expected < WORK_PER_START) return;
    this.#expected = 0;
    if (this.#canStart && this.#threads.length < limit - 1) this.#start();
  }

  hasRoom(limit: number): boolean {
    for (const { line, sent } of this.#threads) if (sent.length > 0) line.poll?.();
    return (this.#idlest(limit)?.load ?? FULL_LOAD) < FULL_LOAD;
  }

  run<Sent extends Parcel>(parcel: Sent, work: number, limit: number): Promise<Sent | undefined> {
    const thread = this.#idlest(limit) as Thread;
    thread.load += work;
    return this.#send(thread, parcel, work);
  }

  deflate(data: Uint8Array, options: DeflateOptions, limit: number): Promise<Uint8Array | undefined> {
    const thread = this.#idlest(limit) as Thread;
    thread.load += data.length * DEFLATE_COST;
    return new Promise((resolve, reject) => {
      // Waking a thread costs more than a small file takes.
      if (thread.deflating.push({ data, options, resolve }) === 1)
        void Promise.resolve().then(() => this.#deflateAll(thread).catch(reject));
    });
  }

  #idlest(limit: number): Thread | undefined {
    let idlest: Thread | undefined;
    for (const thread of this.#threads.slice(0, limit - 1)) if (!idlest || thread.load < idlest.load) idlest = thread;
    return idlest;
  }

  #start(): void {
    const onParcel = (parcel: Parcel): void => {
      const { work = 0, resolve } = thread.sent.shift() ?? {};
      thread.load -= work;
      resolve?.(parcel);
      if (thread.sent.length === 0) thread.line.rest();
    };
    const onEnd = (failed: boolean): void => {
      this.#threads = this.#threads.filter((each) => each !== thread);
      this.#canStart &&= !failed;
      if (this.#threads.length === 0) this.#buffers = new BufferPool();
      for (const { resolve } of thread.sent.splice(0)) resolve(undefined);
    };
    let thread: Thread;
    try {
      thread = { line: this.host.start({ onParcel, onEnd }), load: 0, sent: [], deflating: [] };
      thread.line.rest();
      this.#threads.push(thread);
    } catch {
      // Node's permission model, for one, forbids threads.
      this.#canStart = false;
    }
  }

  #send<Sent extends Parcel>(thread: Thread, parcel: Sent, work: number): Promise<Sent | undefined> {
    return new Promise<Parcel | undefined>((resolve) => {
      thread.sent.push({ work, resolve });
      thread.line.send(parcel);
    }) as Promise<Sent | undefined>;
  }

  async #deflateAll(thread: Thread): Promise<void> {
    const asked = thread.deflating.splice(0);
    const parts = asked.flatMap(({ data, options }) => [options.dictionary ?? NO_BYTES, data]);
    const sum = (sizeOf: (each: Deflating) => number): number => asked.reduce((total, each) => total + sizeOf(each), 0);
    const size = sum(({ data }) => data.length);
    const roomAt = size + sum(({ options }) => options.dictionary?.length ?? 0);
    const bytes = joinInto(this.#buffers.take(roomAt + sum(({ data }) => deflateBound(data.length))), parts);
    const jobs = asked.map(({ data, options: { level, classic, more, dictionary } }) => {
      return { level, classic, more, dictionaryLength: dictionary?.length ?? 0, length: data.length };
    });
    const done = await this.#send<Deflation>(thread, { task: "deflate", bytes, roomAt, jobs }, size * DEFLATE_COST);
    let at = roomAt;
    for (const [n, { resolve }] of asked.entries()) {
      const length = done?.jobs[n].length ?? 0;
      resolve(done?.bytes.slice(at, at + length));
      at += length;
    }
    if (done) this.#buffers.keep(done.bytes.buffer);
  }
}
