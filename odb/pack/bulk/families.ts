// A whole object with all the deltas that rest on it is a family. Families need nothing of each other, so a batch of
// them can be built on any thread, and each base is built once.
import { DEFLATE_COST } from "../../../lib/codec/threads.js";
import type { Limits } from "../../../lib/limits.js";
import { STREAM_ABOVE } from "../../content.js";
import type { ObjectType } from "../../objects/object.js";
import type { PlacedEntry } from "../pack-entries.js";
import type { PackFile } from "../pack-files.js";
import { Want } from "./batch.js";

/** Ten times git's default. A longer chain would have to be built again too often. */
export const DEEPEST = 500;
/** Some ten milliseconds. Less would not pay for the trip to a thread, and more would leave one idle at the end. */
const BATCH_WORK = 2 ** 20;
/** What a job costs whatever its size. */
export const JOB_WORK = 4096;
/** Even so, a family is cut only at this size, since the next batch has to build the way down to the cut again. */
const FAMILY_SIZE = 8 * 2 ** 20;

/** One entry of a pack, in its family. */
export class Member {
  want: Want = Want.asBase;
  /** Where its zlib stream starts, and where it ends at the latest. */
  readonly start: number;
  end = 0;
  /** What that inflates to. */
  readonly size: number;
  readonly type: ObjectType;
  readonly root: Member;
  readonly depth: number;
  /** The sum of the sizes from the root down to here. */
  readonly chainSize: number;
  /** Of the object. A delta tells only once it has been inflated, and git makes the larger object the base. */
  readonly likelySize: number;
  /** The deltas on it are a linked list, which takes less memory than an array for each. */
  firstDelta: Member | undefined;
  readonly nextDelta: Member | undefined;

  constructor(
    readonly file: PackFile,
    { offset, length, size, type }: PlacedEntry,
    readonly base: Member | undefined,
  ) {
    this.start = offset + length;
    this.size = size;
    this.type = base?.type ?? (type as ObjectType);
    this.root = base?.root ?? this;
    this.depth = base ? base.depth + 1 : 0;
    this.chainSize = (base?.chainSize ?? 0) + size;
    this.likelySize = Math.max(base?.likelySize ?? 0, size);
    this.nextDelta = base?.firstDelta;
    if (base) base.firstDelta = this;
  }
}

/** Whether an entry can be a member. The general path takes the others, and enforces the limits. */
export function suitsBulk({ size, type }: PlacedEntry, base: Member | undefined, limits: Limits): boolean {
  const fits = size <= Math.min(STREAM_ABOVE, limits.maxObjectSize) && (base?.chainSize ?? 0) <= 2 * STREAM_ABOVE;
  return fits && (base ? base.depth < Math.min(DEEPEST, limits.maxDeltaChain) : type !== "delta");
}

/** The members of one batch, each after its base. */
export class Plan {
  readonly members: Member[] = [];
  /** So many at the start are here only as bases, and have been dealt with in an earlier batch. */
  repeated = 0;
  /** The likely size of the objects, and the work on them. */
  size = 0;
  work = 0;
  /** The likely size of the results. */
  room = 0;

  add(member: Member, reuses: boolean): void {
    const { want, base, likelySize } = member;
    const deflates = want === Want.compressed && (base || !reuses);
    this.members.push(member);
    this.size += likelySize + JOB_WORK;
    this.work += likelySize * (deflates ? DEFLATE_COST : 1) + JOB_WORK;
    if (deflates || want === Want.content) this.room += likelySize;
  }
}

/** Cuts families into batches, in their order. It always gives one, if only an empty one. */
export function* plansFor(roots: Iterable<Member>, reuses = false): Generator<Plan> {
  let plan = new Plan();
  for (const root of roots) {
    // Depth first, so that few bases are held at a time.
    const ahead = [root];
    for (let member = ahead.pop(); member; member = ahead.pop()) {
      if (member.base ? plan.size >= FAMILY_SIZE : plan.work >= BATCH_WORK) {
        yield plan;
        plan = new Plan();
        for (let { base } = member; base; base = base.base) plan.repeated = plan.members.unshift(base);
      }
      plan.add(member, reuses);
      for (let delta = member.firstDelta; delta; delta = delta.nextDelta) ahead.push(delta);
    }
  }
  yield plan;
}
