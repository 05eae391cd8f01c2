import { OBJECT_TYPES } from "../../objects/object.js";
import type { PlacedEntry } from "../pack-entries.js";
import type { PackFile } from "../pack-files.js";

/** The kind of a delta. That of a whole object is an index into `OBJECT_TYPES`. */
export const DELTA = -1;

/** Entries of packs, and which is a delta on which. There can be millions, so each is a number into flat arrays. */
export class Forest {
  count = 0;
  readonly files: PackFile[] = [];
  /** Where an entry starts, and where it ends at the latest. */
  readonly offsets: Float64Array;
  readonly ends: Float64Array;
  readonly headerLengths: Uint8Array;
  /** What its zlib stream inflates to. */
  readonly sizes: Float64Array;
  readonly kinds: Int8Array;
  /** Linked lists of numbers, each plus one. */
  readonly firstDeltas: Uint32Array;
  readonly nextDeltas: Uint32Array;

  constructor(capacity: number) {
    this.offsets = new Float64Array(capacity);
    this.ends = new Float64Array(capacity);
    this.headerLengths = new Uint8Array(capacity);
    this.sizes = new Float64Array(capacity);
    this.kinds = new Int8Array(capacity);
    this.firstDeltas = new Uint32Array(capacity);
    this.nextDeltas = new Uint32Array(capacity);
  }

  /** Gives its number. */
  add(file: PackFile, { offset, size, length, type }: PlacedEntry, end: number): number {
    const number = this.count++;
    this.files.push(file);
    this.offsets[number] = offset;
    this.ends[number] = end;
    this.headerLengths[number] = length;
    this.sizes[number] = size;
    this.kinds[number] = type === "delta" ? DELTA : OBJECT_TYPES.indexOf(type);
    return number;
  }

  link(delta: number, base: number): void {
    this.nextDeltas[delta] = this.firstDeltas[base];
    this.firstDeltas[base] = delta + 1;
  }
}

/** Of the entry that starts at `offset`, in a forest of one pack that is numbered in the pack's order. */
export function numberAt({ offsets, count }: Forest, offset: number): number | undefined {
  for (let [low, high] = [0, count]; low < high; ) {
    const middle = (low + high) >>> 1;
    if (offsets[middle] === offset) return middle;
    if (offsets[middle] < offset) low = middle + 1;
    else high = middle;
  }
  return undefined;
}
