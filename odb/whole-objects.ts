// A loose object or a pack entry from bytes that are all in memory: the pure forms of what the backends do by ranges.
import type { Codec } from "../lib/codec/codec.js";
import { GitError } from "../lib/errors.js";
import type { Limits } from "../lib/limits.js";
import type { ObjectFormat } from "../lib/object-id.js";
import { inflateLooseObject, parseLooseHeader } from "./loose/loose-object.js";
import type { GitObject, ObjectType } from "./objects/object.js";
import { checkEntrySize, parsePackEntryHeader, wholeEntry } from "./pack/pack-entry.js";

/** One entry of a pack. */
export interface PackEntry {
  /** "delta" for both kinds of delta. */
  readonly type: ObjectType | "delta";
  /** The object's content, or the delta. */
  readonly data: Uint8Array;
  /** A delta's base: the offset of its entry in the pack, or its id. `null` for a whole object. */
  readonly base: number | string | null;
  /** The offset after this entry. */
  readonly end: number;
}

export function decodeLooseObject(codec: Codec, limits: Limits, file: Uint8Array): GitObject {
  return inflateLooseObject(codec, limits, file, parseLooseHeader(codec.peek(file), file.length));
}

export function decodePackEntry(
  codec: Codec,
  limits: Limits,
  pack: Uint8Array,
  offset: number,
  format: ObjectFormat,
): PackEntry {
  try {
    const { type, size, base = null, length } = parsePackEntryHeader(pack.subarray(offset), format);
    if (typeof base === "number" && base > offset)
      throw new GitError("CORRUPT_PACK", "the delta's base lies before the pack");
    const input = pack.subarray(offset + length);
    checkEntrySize(size, input.length, limits);
    const { data, used } = wholeEntry(codec.inflate(input, size), size);
    return { type, data, base: typeof base === "number" ? offset - base : base, end: offset + length + used };
  } catch (error) {
    throw error instanceof GitError
      ? new GitError(error.code, error.message, { offset: offset + (error.offset ?? 0) })
      : error;
  }
}
