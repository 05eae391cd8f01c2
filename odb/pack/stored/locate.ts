// Finds many objects in the packs at once, from indexes and the headers of entries alone.

import { type Awaitable, isPending, pacer } from "../../../lib/async.js";
import { fromHex } from "../../../lib/bytes.js";
import { GitError } from "../../../lib/errors.js";
import type { ObjectDatabase } from "../../object-database.js";
import type { ObjectType } from "../../objects/object.js";
import { Pack } from "../pack.js";
import { replayed } from "../replay.js";

/** An object, and where a pack has it. Nothing here has been checked against the id. */
export class Located {
  pack: Pack | undefined = undefined;
  offset = 0;
  /** Known if it is whole, or if its bases come before it among the objects that were asked for. */
  type: ObjectType | undefined = undefined;
  /** What it is stored as a delta on, if that was asked for too. */
  base: this | undefined = undefined;

  constructor(readonly id: string) {}
}

/** Fills in the objects. Gives back the packed ones, each pack's in its own order, which reads it straight through. */
export async function locate<T extends Located>(
  store: ObjectDatabase,
  objects: readonly T[],
  signal: AbortSignal | undefined,
): Promise<T[]> {
  const pace = pacer(signal);
  const tryEach = async (some: readonly T[], read: (object: T) => void): Promise<void> => {
    for (const object of some) {
      const pause = unlessDamaged(() => read(object)) ?? pace();
      if (pause) await pause;
    }
  };
  const packed: T[] = [];
  /** The deltas that give their base by its id, which may be anywhere. */
  const named = new Map<T, string>();
  let left = objects;
  for (const pack of await store.backends.rescan()) {
    if (!(pack instanceof Pack)) continue;
    const byOffset = new Map<number, T>();
    await tryEach(left, (object) => {
      const offset = pack.index.offsetOf(fromHex(object.id));
      if (offset === undefined || byOffset.has(offset)) return;
      object.pack = pack;
      object.offset = offset;
      byOffset.set(offset, object);
    });
    const inOrder = Array.from(Float64Array.from(byOffset.keys()).sort(), (offset) => byOffset.get(offset) as T);
    await tryEach(inOrder, (object) => {
      const { type, base } = pack.entries.at(object.offset);
      if (typeof base === "number") object.base = byOffset.get(object.offset - base);
      else if (base) named.set(object, base);
      object.type = type === "delta" ? object.base?.type : type;
    });
    for (const object of inOrder) packed.push(object);
    left = left.filter((object) => !object.pack);
  }
  const byId = new Map(named.size > 0 ? objects.map((object) => [object.id, object]) : []);
  for (const [object, id] of named) {
    object.base = byId.get(id);
    object.type = object.base?.type;
  }
  return packed;
}

/** For a short cut. Without it the object is read the usual way, which finds another copy or names the damage. */
export function unlessDamaged<T>(read: () => Awaitable<T>): Awaitable<T | undefined> {
  try {
    const result = replayed(read);
    return isPending(result) ? result.then(undefined, passOver) : result;
  } catch (error) {
    return passOver(error);
  }
}

function passOver(error: unknown): undefined {
  if (error instanceof GitError) return undefined;
  throw error;
}
