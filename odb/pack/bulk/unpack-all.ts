// Runs the kernel on one batch after another, here and on other threads, and gives the results in the order of the plans.
import { NO_BYTES } from "../../../lib/bytes.js";
import type { Codec } from "../../../lib/codec/codec.js";
import type { Compressed, Compression } from "../../../lib/codec/compressed.js";
import { GitError } from "../../../lib/errors.js";
import type { Host } from "../../../lib/host.js";
import type { BufferPool } from "../../../lib/memory/buffer-pool.js";
import type { ObjectFormat } from "../../../lib/object-id.js";
import type { Piece } from "../../backend.js";
import { type Batch, type BatchSettings, JOB_LENGTH, Job, LARGEST_OBJECT, NONE } from "./batch.js";
import type { Plan } from "./families.js";
import { fillBatch } from "./fill-batch.js";
import { unpack } from "./kernel.js";

export interface BulkOptions {
  /** From `pacer`. */
  readonly pace: () => void | Promise<void>;
  /** The most threads to work on, counting the calling one. */
  readonly threads?: number;
  readonly compression?: Compression;
  /** In place of the host's. */
  readonly codec?: Codec;
  /** Supplies the batches' memory. */
  readonly pool: BufferPool;
}

/** How far the work may run ahead of the batch that is due, for each thread, in bytes and in batches. */
const LEAD_SIZE = 8 * 2 ** 20;
const LEAD_BATCHES = 12;

/** What came of a plan. A member is named by its index there. */
export class Unpacked {
  /** Without a `batch`, nothing was done. */
  constructor(
    readonly plan: Plan,
    private readonly batch: Batch | undefined,
    private readonly pool: BufferPool,
  ) {}

  /** Computed from the content. `undefined` where that was not wanted, or is left to the general path. */
  id(member: number): string | undefined {
    return this.batch?.ids[member];
  }

  /** For a member that has an id, and of which more was wanted. It is a view of the batch. */
  result(member: number): Piece | Compressed {
    const { jobs, bytes } = this.batch as Batch;
    const job = member * JOB_LENGTH;
    const size = jobs[job + Job.size];
    const at = jobs[job + Job.content];
    const length = jobs[job + Job.storedLength];
    const stored = length > 0 ? bytes.subarray(jobs[job + Job.stored], jobs[job + Job.stored] + length) : undefined;
    if (at !== NONE) return { data: bytes.subarray(at, at + size), deflated: stored };
    const looksBinary = jobs[job + Job.looksBinary] > 0;
    const inBlocks = jobs[job + Job.inBlocks] > 0;
    return { stored: stored ?? NO_BYTES, size, crc: jobs[job + Job.crc] >>> 0, looksBinary, inBlocks };
  }

  /** Lets the memory be used again, once nobody holds a result. */
  release(): void {
    if (this.batch) this.pool.keep(this.batch.bytes.buffer);
  }
}

interface Started {
  readonly plan: Plan;
  batch?: Batch;
  /** Set for as long as another thread has the batch. */
  away?: Promise<void>;
}

export async function* unpackAll(
  host: Host,
  format: ObjectFormat,
  plans: AsyncIterator<Plan> | Iterator<Plan>,
  options: BulkOptions,
): AsyncGenerator<Unpacked> {
  const { threads, limits } = host;
  const { pace, compression, pool, codec = host.codec, threads: limit = threads?.cores() ?? 1 } = options;
  const maxObjectSize = Math.min(limits.maxObjectSize, LARGEST_OBJECT);
  const settings: BatchSettings = { format, compression, limits: { ...limits, maxObjectSize } };
  const ahead: Started[] = [];

  async function start(plan: Plan): Promise<void> {
    const started: Started = { plan };
    ahead.push(started);
    threads?.expect(plan.work, limit);
    const batch = await fillBatch(plan, settings, pool).catch(leaveToGeneralPath);
    if (batch && plan.work > 0 && threads?.hasRoom(limit)) {
      started.away = threads.run(batch, plan.work, limit).then((done) => {
        [started.batch, started.away] = [done, undefined];
      });
    } else started.batch = batch && unpack(codec, batch, pool);
    await pace();
  }

  /** Another thread is kept supplied, and this one would sooner work than wait. */
  function goesOn(): boolean {
    if (ahead.length === 0) return true;
    const lead = ahead.reduce((sum, { batch, plan }) => sum + (batch?.bytes.length ?? plan.room), 0);
    const hasLeeway = lead < LEAD_SIZE * limit && ahead.length < LEAD_BATCHES * limit;
    return hasLeeway && Boolean(threads?.hasRoom(limit) || ahead[0].away);
  }

  for (;;) {
    while (goesOn()) {
      const next = await plans.next();
      if (next.done) break;
      await start(next.value);
    }
    const due = ahead.shift();
    if (!due) return;
    await due.away;
    yield new Unpacked(due.plan, due.batch, pool);
  }
}

/** A pack may be damaged, or gone after a repack. The general path looks elsewhere, or says what is wrong. */
export function leaveToGeneralPath(error: unknown): undefined {
  if (error instanceof GitError) return undefined;
  throw error;
}
