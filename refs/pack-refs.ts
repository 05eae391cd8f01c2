import { writing } from "../lib/fs/lock-file.js";
import { placeOf, usesReftable } from "./change-refs.js";
import { packLooseRefs } from "./files/pack-loose-refs.js";
import type { RefDatabase } from "./ref-database.js";
import type { Peel } from "./ref-writer.js";
import { StackWriter } from "./reftable/stack-writer.js";

/** Gathers the refs in one file: `packed-refs`, or one table for the shared stack and one for this worktree's. */
export async function packRefs(refs: RefDatabase, peel: Peel): Promise<void> {
  if (!usesReftable(refs)) return packLooseRefs(refs, peel);
  await writing(refs.host, async (pending) => {
    const writer = new StackWriter(refs, pending);
    await writer.lock(["main-worktree/HEAD", "HEAD"].map((name) => ({ place: placeOf(refs, name) })));
    await writer.commit([], true);
    await writer.tidy();
  });
}
