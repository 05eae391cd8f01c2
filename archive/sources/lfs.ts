import { GitError } from "../../lib/errors.js";
import { join } from "../../lib/path.js";
import { type Content, hashed, sizeOf } from "../../odb/content.js";
import type { Repository } from "../../repo/repository.js";
import { fileContent } from "../../worktree/file-content.js";
import type { LfsPointer } from "../../worktree/lfs-pointer.js";

/** What a pointer stands for, from the local LFS store, checked against the pointer as it is read. */
export async function lfsContent(repo: Repository, { oid, size, hasExtensions }: LfsPointer): Promise<Content> {
  if (hasExtensions)
    throw new GitError("UNSUPPORTED", "its LFS pointer needs an extension, and no command is ever run");
  const { fs, codec } = repo.context;
  const store = join(repo.commonDir, repo.config.get("lfs.storage") || "lfs");
  const path = `${store}/objects/${oid.slice(0, 2)}/${oid.slice(2, 4)}/${oid}`;
  const content = size === 0 ? { data: new Uint8Array(0) } : await fileContent(fs, path);
  if (!content) throw new GitError("MISSING_OBJECT", `its LFS object ${oid} is not in ${store}; run git lfs fetch`);
  const mismatch = (what: string): GitError =>
    new GitError("CORRUPT_OBJECT", `its LFS object ${path} has the wrong ${what}`);
  if (sizeOf(content) !== size) throw mismatch("size");
  return hashed(
    content,
    () => codec.createHasher("sha256"),
    (digest) => {
      if (digest !== oid) throw mismatch("SHA-256");
    },
  );
}
