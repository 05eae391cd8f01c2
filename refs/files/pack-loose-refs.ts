import { hasCode } from "../../lib/errors.js";
import { writing } from "../../lib/fs/lock-file.js";
import { writable } from "../../lib/host.js";
import { compareText } from "../../lib/text.js";
import { placeOf } from "../change-refs.js";
import type { RefDatabase } from "../ref-database.js";
import { isPerWorktree } from "../ref-name.js";
import type { Peel } from "../ref-writer.js";
import type { FileRefs } from "./file-refs.js";
import { ALL_TRAITS, type PackedRef, serializePackedRefs } from "./packed-refs.js";
import { foldersAround, pruneFolders } from "./ref-folders.js";

export async function packLooseRefs(refs: RefDatabase, peel: Peel): Promise<void> {
  // Only the refs that all worktrees share are packed.
  const backend = placeOf(refs, "main-worktree/HEAD").backend as FileRefs;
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
    await lock.write(serializePackedRefs({ traits: ALL_TRAITS, refs: packed }));
    await lock.commit();
  });
  for (const [name, id] of moved) await removeLoose(refs, name, id);
}

/** A ref that has moved since it was packed, or is being moved, stays loose. */
async function removeLoose(refs: RefDatabase, name: string, id: string): Promise<void> {
  const place = placeOf(refs, name);
  const isAsPacked = async (): Promise<boolean> => {
    const value = await (place.backend as FileRefs).readLoose(name);
    return value !== undefined && "id" in value && value.id === id;
  };
  // Through a symlink, a file has a second name. Once it is gone, that link may lead nowhere.
  if (!(await isAsPacked())) return;
  try {
    await writing(refs.host, async (pending) => {
      await pending.lock(place.path, { timeout: 0, noFollow: true });
      if (await isAsPacked()) await pending.fs.remove(place.path);
    });
  } catch (error) {
    if (!hasCode(error, "LOCKED")) throw error;
  }
  await pruneFolders(writable(refs.host), foldersAround(place));
}
