import { concat } from "../lib/bytes.js";
import type { ObjectBackend } from "./backend.js";
import type { GitObject, ObjectHeader, ObjectType } from "./objects/object.js";

/** Keeps objects in memory. Given in `backends`, it takes every new object, and the object folder stays as it is. */
export class MemoryBackend implements ObjectBackend {
  /** Above packs and loose files, unless the constructor was given another. */
  readonly priority: number;
  readonly #objects = new Map<string, GitObject>();

  constructor({ priority = 30 }: { priority?: number } = {}) {
    this.priority = priority;
  }

  /** A copy of the object, which the caller may change. */
  read(id: string): GitObject | undefined {
    const object = this.#objects.get(id);
    return object && { type: object.type, data: concat([object.data]) };
  }

  /** The object's type and size. */
  header(id: string): ObjectHeader | undefined {
    const object = this.#objects.get(id);
    return object && { type: object.type, size: object.data.length };
  }

  /** The ids that start with `prefix`. "" gives them all, as `writePack` takes them. */
  findByPrefix(prefix: string): string[] {
    return [...this.#objects.keys()].filter((id) => id.startsWith(prefix));
  }

  /** Keeps a copy of `data`. */
  write(id: string, type: ObjectType, data: Uint8Array): void {
    this.#objects.set(id, { type, data: concat([data]) });
  }

  /** How many objects it holds. */
  count(): number {
    return this.#objects.size;
  }
}
