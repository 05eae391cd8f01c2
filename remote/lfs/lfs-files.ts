// The files of LFS that a transfer reads from a repository, or leaves in it.

import { isRegular } from "../../lib/file-mode.js";
import { writing } from "../../lib/fs/lock-file.js";
import { dirname } from "../../lib/fs/path.js";
import { type Content, slicesOf } from "../../odb/content.js";
import type { Repo } from "../../repo/repo.js";
import { lfsPath, lfsStores } from "../../worktree/convert/lfs-store.js";

/** Where an object goes in a repository's own store. */
export function ownLfsPath(repo: Repo, oid: string): string {
  return lfsPath(lfsStores(repo)[0], oid);
}

/** The object gets its name only once all of it has been written. */
export function saveLfsObject(repo: Repo, oid: string, content: Content): Promise<void> {
  const path = ownLfsPath(repo, oid);
  return writing(repo.context, async (pending) => {
    const file = await pending.temporary(dirname(path));
    for await (const chunk of slicesOf(content)) await file.write(chunk);
    await file.moveTo(path);
  });
}

export async function committedLfsConfig({ objects }: Repo, commit: string): Promise<Uint8Array | undefined> {
  const entries = await objects.readTree((await objects.readCommit(commit)).tree);
  const entry = entries.find(({ name, mode }) => name === ".lfsconfig" && isRegular(mode));
  return entry && objects.readBlob(entry.id);
}
