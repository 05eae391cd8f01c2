import { isPending } from "../../../lib/async.js";
import type { BufferPool } from "../../../lib/memory/buffer-pool.js";
import type { PackFile } from "../pack-files.js";
import { type Batch, type BatchSettings, JOB_LENGTH, Job } from "./batch.js";
import type { Plan } from "./families.js";

/** Bytes of a pack that are read in one go, and their place in the batch. */
interface Stretch {
  readonly file: PackFile;
  readonly start: number;
  end: number;
  readonly at: number;
}

/** Reading this much that nobody needs costs less than another read. */
const WIDEST_GAP = 2048;

/** Reads the bytes of a plan's jobs from the packs. */
export async function fillBatch(plan: Plan, settings: BatchSettings, pool: BufferPool): Promise<Batch> {
  const { members } = plan;
  const jobs = new Int32Array(plan.jobs);
  const inPackOrder = (a: number, b: number): number =>
    members[a].file.id - members[b].file.id || members[a].start - members[b].start;
  const stretches: Stretch[] = [];
  let last: Stretch | undefined;
  let roomAt = 0;
  for (const n of [...members.keys()].sort(inPackOrder)) {
    const { file, start, end } = members[n];
    if (last?.file !== file || start > last.end + WIDEST_GAP) {
      last = { file, start, end, at: roomAt };
      stretches.push(last);
    }
    last.end = end;
    roomAt = last.at + end - last.start;
    jobs[n * JOB_LENGTH + Job.start] = roomAt - (end - start);
    jobs[n * JOB_LENGTH + Job.end] = roomAt;
  }

  const bytes = new Uint8Array(pool.take(roomAt + plan.room).buffer);
  for (const { file, start, end, at } of stretches) {
    const reading = file.readInto(start, bytes.subarray(at, at + end - start));
    if (isPending(reading)) await reading;
  }
  return { task: "unpack", ...settings, bytes, roomAt, jobs, work: plan.work, ids: [] };
}
