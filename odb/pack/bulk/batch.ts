// What the kernel is given, and what it fills in. It is all flat, so that it costs next to nothing to send to a thread.
import type { Compression } from "../../../lib/codec/compressed.js";
import type { Parcel } from "../../../lib/codec/threads.js";
import type { Limits } from "../../../lib/limits.js";
import type { ObjectFormat } from "../../../lib/object-id.js";

/** What is wanted of an entry. From `id` on, each gives the id too. */
export enum Want {
  asBase = 0,
  id = 1,
  compressed = 2,
  content = 3,
}

/** The numbers of one job. A place is an offset in the batch's bytes. */
export enum Job {
  want = 0,
  /** Of the object, as an index into `OBJECT_TYPES`. */
  type = 1,
  /** The places of the entry's zlib stream, and of its end or somewhere past that. */
  start = 2,
  end = 3,
  /** What the stream must inflate to. The kernel replaces it with the size of the object. */
  size = 4,
  /** The earlier job that this one is a delta on, or `NONE`. */
  base = 5,
  /** How many later jobs are deltas on this one. */
  deltas = 6,
  // The kernel sets the rest.
  /** The place of the content, or `NONE`. */
  content = 7,
  /** The place and length of a DEFLATE stream beside the content. Without content, of what a ZIP is to store. */
  stored = 8,
  storedLength = 9,
  crc = 10,
  looksBinary = 11,
  inBlocks = 12,
}
export const JOB_LENGTH = 13;
export const NONE = -1;
/** Far above the size at which objects are streamed, since the general path would hold a delta and its base whole too. */
export const LARGEST_OBJECT = 32 * 2 ** 20;

export interface BatchSettings {
  readonly format: ObjectFormat;
  readonly limits: Limits;
  /** For `Want.compressed`. */
  readonly compression?: Compression;
}

export interface Batch extends Parcel, BatchSettings {
  readonly task: "unpack";
  /** `bytes` holds stretches of packs up to here, and then room for the results. It starts where its buffer does. */
  readonly roomAt: number;
  readonly jobs: Int32Array;
  /** What the jobs are likely to take. */
  readonly work: number;
  /** The id of each wanted job that the kernel has done. */
  readonly ids: (string | undefined)[];
}
