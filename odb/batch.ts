// Flushing a file costs more than making it, so many new objects go into one pack and not into a file each.

import type { Backend } from "./backend.js";
import { MemoryBackend } from "./memory-backend.js";
import type { ObjectDatabase } from "./object-database.js";
import type { GitObject, ObjectHeader, ObjectType } from "./objects/object.js";
import { storePack } from "./pack/store-pack.js";
import { destinationOf, writeObject } from "./write-object.js";

/** Fewer objects than this are stored loose, as git stores those of a small fetch. */
const FEWEST_PACKED = 100;
const MOST_BYTES_HELD = 32 * 2 ** 20;

/** Runs `work` on a view of the objects that gathers new objects. They are all stored once this resolves. */
export async function inBatch<T>(objects: ObjectDatabase, work: (batched: ObjectDatabase) => Promise<T>): Promise<T> {
  if (typeof destinationOf(objects) !== "string") return work(objects);
  const batch = new Batch(objects);
  const result = await work(objects.withBackend(batch));
  await batch.store();
  return result;
}

class Batch implements Backend {
  readonly priority: number = Number.MAX_SAFE_INTEGER;
  #held = new MemoryBackend();
  #bytes = 0;

  constructor(private readonly objects: ObjectDatabase) {}

  read(id: string): GitObject | undefined {
    return this.#held.read(id);
  }

  header(id: string): ObjectHeader | undefined {
    return this.#held.header(id);
  }

  findByPrefix(prefix: string): string[] {
    return this.#held.findByPrefix(prefix);
  }

  async write(id: string, type: ObjectType, data: Uint8Array): Promise<void> {
    this.#held.write(id, type, data);
    this.#bytes += data.length;
    if (this.#bytes > MOST_BYTES_HELD) await this.store();
  }

  async store(): Promise<void> {
    const ids = this.#held.findByPrefix("");
    if (ids.length >= FEWEST_PACKED) {
      await storePack(this.objects.withBackend(this.#held), new Set(ids));
      await this.objects.backends.rescan();
    } else {
      for (const { type, data } of ids.flatMap((id) => this.read(id) ?? []))
        await writeObject(this.objects, type, data);
    }
    this.#held = new MemoryBackend();
    this.#bytes = 0;
  }
}
