// A whole object with all the deltas that rest on it is a family. Families need nothing of each other, so a batch of
// them can be built on any thread, and each base is built once.
import { deflateBound } from "../../../lib/codec/codec.js";
import { DEFLATE_COST } from "../../../lib/codec/threads.js";
import type { Limits } from "../../../lib/limits.js";
import { STREAM_ABOVE } from "../../content.js";
import { OBJECT_TYPES, type ObjectType } from "../../objects/object.js";
import type { PackFile } from "../pack-files.js";
import { JOB_LENGTH, Job, LARGEST_OBJECT, NONE, Want } from "./batch.js";
import { DELTA, type Forest } from "./forest.js";

/** Ten times git's default. A longer chain would have to be built again too often. */
export const DEEPEST = 500;
/** A few milliseconds. Less would not pay for the trip to a thread, and more would leave one idle at the end. */
const BATCH_WORK = 2 ** 20;
/** What a job costs whatever its size. */
const JOB_WORK = 4096;
const FAMILY_WORK = 16 * 2 ** 20;
const FAMILY_ROOM = 8 * 2 ** 20;
const EMPTY_JOB: readonly number[] = new Array(JOB_LENGTH).fill(0);

/** An entry of a forest, while its family has its turn. */
export interface Member {
  readonly number: number;
  readonly file: PackFile;
  /** Where its zlib stream starts, and where it ends at the latest. */
  readonly start: number;
  readonly end: number;
  /** What that inflates to. */
  readonly size: number;
  readonly type: ObjectType;
  readonly base: Member | undefined;
  readonly depth: number;
  /** The sum of the sizes from the root down to here. */
  readonly chainSize: number;
  /** Of the object. A delta tells only once it has been inflated, and git makes the larger object the base. */
  readonly likelySize: number;
  /** Of the object once it is compressed, going by the root. */
  readonly likelyStored: number;
  /** In the last plan that took it. */
  job: number;
}

function memberAt(forest: Forest, number: number, base: Member | undefined): Member {
  const size = forest.sizes[number];
  const start = forest.offsets[number] + forest.headerLengths[number];
  const end = Math.max(start, Math.min(forest.ends[number], start + deflateBound(size)));
  return {
    number,
    file: forest.files[number],
    start,
    end,
    size,
    type: base?.type ?? OBJECT_TYPES[forest.kinds[number]],
    base,
    depth: base ? base.depth + 1 : 0,
    chainSize: (base?.chainSize ?? 0) + size,
    likelySize: Math.max(base?.likelySize ?? 0, size),
    likelyStored: (base?.likelyStored ?? 0) + end - start,
    job: NONE,
  };
}

/** The members of one batch, each after its base. */
export class Plan {
  readonly members: Member[] = [];
  /** As in a batch, but for the places. */
  readonly jobs: number[] = [];
  /** Once this and the plans before it are done, so are the families whose roots have a lower number. */
  doneBelow = 0;
  work = 0;
  /** The likely size of the results. */
  room = 0;

  add(member: Member, want: Want, reuses: boolean): void {
    const { base, likelySize } = member;
    const deflates = want === Want.compressed && (base || !reuses);
    this.work += likelySize * (deflates ? DEFLATE_COST : 1) + JOB_WORK;
    this.room += want === Want.content ? likelySize : deflates ? member.likelyStored : 0;
    const { jobs } = this;
    const job = jobs.length;
    this.members.push(member);
    member.job = job;
    jobs.push(...EMPTY_JOB);
    jobs[job + Job.want] = want;
    jobs[job + Job.type] = OBJECT_TYPES.indexOf(member.type);
    jobs[job + Job.size] = member.size;
    jobs[job + Job.base] = base?.job ?? NONE;
    if (base) jobs[base.job + Job.deltas]++;
  }

  /** A family is cut only where that is worth building the way down to the cut again, or where memory demands it. */
  endsBefore({ base, chainSize }: Member): boolean {
    if (!base) return this.work >= BATCH_WORK;
    return this.work >= FAMILY_WORK + 8 * chainSize || this.room >= FAMILY_ROOM + chainSize;
  }

  /** Adds the way down to a member whose family was cut. */
  addBases({ base }: Member): void {
    if (!base) return;
    this.addBases(base);
    this.add(base, Want.asBase, false);
  }
}

/**
 * Cuts a forest's families into batches, in the order of their roots. It always gives one, if only an empty one. What is too
 * large or too deep is left to the general path, which enforces the limits.
 */
export function* plansFor(
  forest: Forest,
  limits: Limits,
  wantOf: (member: Member) => Want,
  reuses = false,
): Generator<Plan> {
  const { kinds, firstDeltas, nextDeltas } = forest;
  const largest = Math.min(LARGEST_OBJECT, limits.maxObjectSize);
  const deepest = Math.min(DEEPEST, limits.maxDeltaChain);
  let plan = new Plan();
  // Depth first, so that few bases are held at a time.
  const ahead: Member[] = [];
  for (let root = 0; root < forest.count; root++) {
    if (kinds[root] !== DELTA) ahead.push(memberAt(forest, root, undefined));
    for (let member = ahead.pop(); member; member = ahead.pop()) {
      const { number, size } = member;
      if (size > largest || member.chainSize > 2 * LARGEST_OBJECT || member.depth > deepest) continue;
      const want = size > STREAM_ABOVE ? Want.asBase : wantOf(member);
      if (want === Want.asBase && firstDeltas[number] === 0) continue;
      if (plan.endsBefore(member)) {
        plan.doneBelow = root;
        yield plan;
        plan = new Plan();
        plan.addBases(member);
      }
      plan.add(member, want, reuses);
      for (let next = firstDeltas[number]; next > 0; next = nextDeltas[next - 1])
        ahead.push(memberAt(forest, next - 1, member));
    }
  }
  plan.doneBelow = forest.count;
  yield plan;
}
