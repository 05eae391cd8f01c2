import type { ObjectFormat } from "../../lib/object-id.js";
import { IdTable } from "../../odb/id-table.js";
import { OBJECT_TYPES, type ObjectType } from "../../odb/objects/object.js";

/** What is known of an id, in bits. The lowest four say what it is, and the next four what it is needed as. */
const TYPES = 0xf;
const NEEDED = 4;
/** A copy could not be read. */
const DAMAGED = 0x100;
/** An object from a promisor remote names it: in a partial clone, it may be missing. */
const PROMISED = 0x200;

function bitOf(type: ObjectType): number {
  return 1 << OBJECT_TYPES.indexOf(type);
}

/** Every id that is stored, or that a stored object names. */
export class Inventory {
  readonly #ids: IdTable;
  readonly #marks: number[] = [];
  /** How many distinct objects have been read. */
  intact = 0;

  constructor(format: ObjectFormat) {
    this.#ids = new IdTable(format);
  }

  addIntact(id: string, type: ObjectType): void {
    const number = this.#ids.add(id);
    if (!(this.#marks[number] & TYPES)) this.intact++;
    this.#marks[number] |= bitOf(type);
  }

  addDamaged(id: string): void {
    this.#marks[this.#ids.add(id)] |= DAMAGED;
  }

  /** Notes that a stored object names the id that starts at `at`. */
  addLink(bytes: Uint8Array, at: number, type: ObjectType, isPromised: boolean): void {
    this.#marks[this.#ids.addAt(bytes, at)] |= (bitOf(type) << NEEDED) | (isPromised ? PROMISED : 0);
  }

  /** Of an object that has been read. */
  typeOf(id: string): ObjectType | undefined {
    return OBJECT_TYPES[31 - Math.clz32(this.#marksOf(id) & TYPES)];
  }

  isDamaged(id: string): boolean {
    return (this.#marksOf(id) & DAMAGED) > 0;
  }

  isPromised(id: string): boolean {
    return (this.#marksOf(id) & PROMISED) > 0;
  }

  /** Whether all that any stored object names is there, with the right type. Then no walk can find a fault. */
  isClosed(): boolean {
    return this.#marks.every((marks) => {
      const needed = (marks >> NEEDED) & TYPES;
      const found = marks & TYPES;
      return needed === 0 || (found ? needed === found : (marks & PROMISED) > 0);
    });
  }

  #marksOf(id: string): number {
    return this.#marks[this.#ids.numberOf(id)] ?? 0;
  }
}
