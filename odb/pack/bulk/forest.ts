import { deflateBound } from "../../../lib/codec/codec.js";
import type { Limits } from "../../../lib/limits.js";
import { OBJECT_TYPES, type ObjectType } from "../../objects/object.js";
import type { PlacedEntry } from "../pack-entries.js";
import type { PackFile } from "../pack-files.js";
import type { Want } from "./batch.js";
import { Member, suitsBulk } from "./families.js";

const KINDS = [...OBJECT_TYPES, "delta"] as const;

export class NumberedMember extends Member {
  number = 0;
}

/**
 * The entries of a whole pack, numbered in its order, and which is a delta on which. A pack can have millions, so they are
 * held in flat arrays, and become members only when their family's turn comes.
 */
export class Forest {
  /** One more than there are entries: the last is where the pack's content ends. */
  readonly offsets: Float64Array;
  readonly #sizes: Float64Array;
  readonly #lengths: Uint8Array;
  readonly #kinds: Uint8Array;
  /** Linked lists of numbers, each plus one. */
  readonly #firstDeltas: Uint32Array;
  readonly #nextDeltas: Uint32Array;
  count = 0;

  constructor(
    private readonly file: PackFile,
    capacity: number,
  ) {
    this.offsets = new Float64Array(capacity + 1);
    this.#sizes = new Float64Array(capacity);
    this.#lengths = new Uint8Array(capacity);
    this.#kinds = new Uint8Array(capacity);
    this.#firstDeltas = new Uint32Array(capacity);
    this.#nextDeltas = new Uint32Array(capacity);
  }

  /** Gives its number. */
  add({ offset, size, length, type }: PlacedEntry, end: number): number {
    const number = this.count++;
    this.offsets[number] = offset;
    this.offsets[number + 1] = end;
    this.#sizes[number] = size;
    this.#lengths[number] = length;
    this.#kinds[number] = KINDS.indexOf(type);
    return number;
  }

  link(delta: number, base: number): void {
    this.#nextDeltas[delta] = this.#firstDeltas[base];
    this.#firstDeltas[base] = delta + 1;
  }

  /** Of the entry that starts there. */
  numberAt(offset: number): number | undefined {
    for (let [low, high] = [0, this.count]; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.offsets[middle] === offset) return middle;
      if (this.offsets[middle] < offset) low = middle + 1;
      else high = middle;
    }
    return undefined;
  }

  /** The root of each family. With `skipsLone`, not of those that have no delta. */
  *roots(limits: Limits, wantOf: (member: Member) => Want, skipsLone = false): Generator<Member> {
    const memberFor = (number: number, base: Member | undefined): NumberedMember[] => {
      const [offset, size, length] = [this.offsets[number], this.#sizes[number], this.#lengths[number]];
      const entry = { offset, size, length, type: KINDS[this.#kinds[number]] as ObjectType, base: undefined };
      if (!suitsBulk(entry, base, limits)) return [];
      const member = new NumberedMember(this.file, entry, base);
      member.number = number;
      member.end = Math.max(member.start, Math.min(this.offsets[number + 1], member.start + deflateBound(size)));
      member.want = wantOf(member);
      return [member];
    };
    for (let number = 0; number < this.count; number++) {
      const family = skipsLone && this.#firstDeltas[number] === 0 ? [] : memberFor(number, undefined);
      for (const base of family)
        for (let next = this.#firstDeltas[base.number]; next > 0; next = this.#nextDeltas[next - 1])
          family.push(...memberFor(next - 1, base));
      if (family.length > 0) yield family[0];
    }
  }
}
