// The refs that a clone starts with. As git does, it packs them and starts no logs for them.

import { GitError } from "../../lib/errors.js";
import { writing } from "../../lib/fs/lock-file.js";
import { join } from "../../lib/fs/path.js";
import { compareText } from "../../lib/text.js";
import { placeOf, usesReftable } from "../../refs/change-refs.js";
import { ALL_TRAITS, type PackedRef, serializePackedRefs } from "../../refs/files/packed-refs.js";
import { isPerWorktree } from "../../refs/ref-name.js";
import { foldersOf } from "../../refs/ref-view.js";
import { examineId, valueFor } from "../../refs/transaction.js";
import { openAt } from "../../repo/open.js";
import { peelerOf, updateRefs } from "../../repo/refs/update-refs.js";
import type { Repo } from "../../repo/repo.js";
import type { RemoteRef } from "../protocol/advertisement.js";

/** `wanted` is by the name that each gets here. */
export async function writeFirstRefs(repo: Repo, wanted: ReadonlyMap<string, RemoteRef>): Promise<void> {
  const { context } = repo;
  const isTable = usesReftable(repo.refs);
  const isPacked = (name: string): boolean => !isTable && !isPerWorktree(name);
  await writePacked(repo, new Map([...wanted].filter(([name]) => isPacked(name))));
  const others = [...wanted].flatMap(([name, { id }]) => (isPacked(name) ? [] : { name, id }));
  if (others.length === 0) return;
  const overrides = [...context.overrides, { key: "core.logallrefupdates", value: "false" }];
  await updateRefs(await openAt({ ...context, overrides }, repo), others);
}

/** A transaction would lock a file for each, and on many disks "Fix" and "fix" are the same file. */
async function writePacked(repo: Repo, wanted: ReadonlyMap<string, RemoteRef>): Promise<void> {
  if (wanted.size === 0) return;
  const refs: PackedRef[] = [];
  for (const [name, { id }] of wanted) {
    const obstacle = foldersOf(name).find((folder) => wanted.has(folder));
    if (obstacle) throw new GitError("ALREADY_EXISTS", `cannot create ${name}: ${obstacle} is in the way`);
    const { peeled } = valueFor(placeOf(repo.refs, name), await examineId(repo.refs, id, peelerOf(repo)));
    refs.push({ name, id, peeled: peeled === id ? undefined : peeled });
  }
  refs.sort((a, b) => compareText(a.name, b.name));
  const content = serializePackedRefs({ traits: ALL_TRAITS, refs });
  await writing(repo.context, (pending) => pending.replace(join(repo.commonDir, "packed-refs"), content));
}
