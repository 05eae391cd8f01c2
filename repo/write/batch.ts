// Flushing a file costs more than making it, so many new objects go into one pack and not into a file each.

import type { Backend } from "../../odb/backend.js";
import { BackendList } from "../../odb/backend-list.js";
import { MemoryBackend } from "../../odb/memory-backend.js";
import type { GitObject, ObjectHeader, ObjectType } from "../../odb/object.js";
import { ObjectStore } from "../../odb/object-store.js";
import { destinationOf } from "../../odb/write-object.js";
import { Repository } from "../repository.js";
import { writePack } from "./packs.js";

/** Fewer objects than this are stored loose, as git stores those of a small fetch. */
const FEWEST_PACKED = 100;
const MOST_BYTES_HELD = 32 * 2 ** 20;

/** Runs `work` on a view of the repository that gathers new objects. They are all stored once this resolves. */
export async function inBatch<T>(repo: Repository, work: (batched: Repository) => Promise<T>): Promise<T> {
  if (typeof destinationOf(repo.objects) !== "string") return work(repo);
  const batch = new Batch(repo);
  const result = await work(withBackend(repo, batch));
  await batch.store();
  return result;
}

class Batch implements Backend {
  readonly priority: number = Number.MAX_SAFE_INTEGER;
  #held = new MemoryBackend();
  #bytes = 0;

  constructor(private readonly repo: Repository) {}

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
    if (ids.length >= FEWEST_PACKED) await writePack(withBackend(this.repo, this.#held), { ids });
    else
      for (const { type, data } of ids.flatMap((id) => this.read(id) ?? [])) await this.repo.objects.write(type, data);
    await this.repo.objects.parts.backends.rescan();
    this.#held = new MemoryBackend();
    this.#bytes = 0;
  }
}

function withBackend(repo: Repository, backend: Backend): Repository {
  const { parts } = repo.objects;
  const backends = new BackendList(parts.backends.directory, [backend, ...parts.backends.given]);
  return new Repository({ ...repo.parts, config: repo.config, objects: new ObjectStore({ ...parts, backends }) });
}
