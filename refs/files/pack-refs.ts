import { hasCode } from "../../lib/errors.js";
import { writing } from "../../lib/fs/lock-file.js";
import { writable } from "../../lib/host.js";
import { compareText } from "../../lib/text.js";
import type { RefDatabase } from "../ref-database.js";
import { isPerWorktree } from "../ref-name.js";
import type { PackedRef } from "./packed-refs.js";
import { serializePackedRefs } from "./packed-refs.js";
import { pruneFolders, refFile, sharedRefs } from "./ref-files.js";

/** The first object behind an id that is no tag. `undefined` if the object is missing. */
export type Peel = (id: string) => Promise<string | undefined>;

export async function packRefs(refs: RefDatabase, peel: Peel): Promise<void> {
  const backend = sharedRefs(refs);
  const moved = new Map<string, string>();
  await writing(refs.host, async (pending) => {
    const lock = await pending.lock(backend.packedPath);
    const ids = new Map((await backend.readPacked()).refs.map(({ name, id }) => [name, id]));
    for (const [name, value] of await backend.listLoose("refs/")) {
      if (value && "id" in value && !isPerWorktree(name) && (await peel(value.id))) moved.set(name, value.id);
    }
    const packed: PackedRef[] = [];
    for (const [name, id] of new Map([...ids, ...moved])) {
      const peeled = (await peel(id)) ?? id;
      packed.push(peeled === id ? { name, id } : { name, id, peeled });
    }
    packed.sort((a, b) => compareText(a.name, b.name));
    await lock.write(serializePackedRefs({ traits: ["peeled", "fully-peeled", "sorted"], refs: packed }));
    await lock.commit();
  });
  for (const [name, id] of moved) await removeLoose(refs, name, id);
}

/** A ref that has moved since it was packed, or is being moved, stays loose. */
async function removeLoose(refs: RefDatabase, name: string, id: string): Promise<void> {
  const file = refFile(refs, name);
  try {
    await writing(refs.host, async (pending) => {
      await pending.lock(file.path, { timeout: 0, noFollow: true });
      const value = await file.backend.readLoose(name);
      if (value && "id" in value && value.id === id) await pending.fs.remove(file.path);
    });
  } catch (error) {
    if (!hasCode(error, "LOCKED")) throw error;
  }
  await pruneFolders(writable(refs.host), file);
}
