import { isPending } from "../../../lib/async.js";
import type { BufferPool } from "../../../lib/memory/buffer-pool.js";
import { OBJECT_TYPES } from "../../objects/object.js";
import type { PackFile } from "../pack-files.js";
import { type Batch, type BatchSettings, JOB_LENGTH, Job, NONE, Want } from "./batch.js";
import type { Member, Plan } from "./families.js";

/** Bytes of a pack that are read in one go, and their place in the batch. */
interface Stretch {
  readonly file: PackFile;
  readonly start: number;
  end: number;
  readonly at: number;
}

/** Reading this much that nobody needs costs less than another read. */
const WIDEST_GAP = 2048;

export function inPackOrder(a: Member, b: Member): number {
  return a.file.id - b.file.id || a.start - b.start;
}

/** Writes down a plan's jobs, and reads their bytes from the packs. */
export async function fillBatch(plan: Plan, settings: BatchSettings, pool: BufferPool): Promise<Batch> {
  const { members, repeated } = plan;
  const jobs = new Int32Array(members.length * JOB_LENGTH);
  const jobOf = new Map<Member | undefined, number>();
  members.forEach((member, n) => {
    const job = n * JOB_LENGTH;
    const want = n < repeated ? Want.asBase : member.want;
    const base = jobOf.get(member.base) ?? NONE;
    jobOf.set(member, job);
    jobs[job + Job.want] = want;
    jobs[job + Job.type] = OBJECT_TYPES.indexOf(member.type);
    jobs[job + Job.size] = member.size;
    jobs[job + Job.base] = base;
    if (base !== NONE) jobs[base + Job.deltas]++;
  });

  const stretches: Stretch[] = [];
  let roomAt = 0;
  for (const member of members.toSorted(inPackOrder)) {
    const { file, start, end } = member;
    let last = stretches.at(-1);
    if (last?.file !== file || start > last.end + WIDEST_GAP) {
      last = { file, start, end, at: roomAt };
      stretches.push(last);
    }
    last.end = end;
    roomAt = last.at + end - last.start;
    const job = jobOf.get(member) as number;
    jobs[job + Job.start] = roomAt - (end - start);
    jobs[job + Job.end] = roomAt;
  }

  const bytes = new Uint8Array(pool.take(roomAt + plan.room).buffer);
  for (const { file, start, end, at } of stretches) {
    const reading = file.readInto(start, bytes.subarray(at, at + end - start));
    if (isPending(reading)) await reading;
  }
  return { task: "unpack", ...settings, bytes, roomAt, jobs, ids: [] };
}
