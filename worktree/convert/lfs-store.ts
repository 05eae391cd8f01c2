import { GitError } from "../../lib/errors.js";
import { dirname, join, normalize } from "../../lib/fs/path.js";
import { type Content, hashed, sizeOf } from "../../odb/content.js";
import type { Repo } from "../../repo/repo.js";
import { fileContent } from "../file-content.js";
import type { LfsPointer } from "./lfs-pointer.js";

/** What a pointer stands for, from a local LFS store, checked against the pointer as it is read. */
export async function lfsContent(repo: Repo, { oid, size, hasExtensions }: LfsPointer): Promise<Content> {
  if (size === 0) return { data: new Uint8Array(0) };
  if (hasExtensions)
    throw new GitError("UNSUPPORTED", "its LFS pointer needs an extension, and no command is ever run");
  const { fs, codec } = repo.context;
  const stores = lfsStores(repo);
  let failure: GitError | undefined;
  for (const store of stores) {
    const path = `${store}/objects/${oid.slice(0, 2)}/${oid.slice(2, 4)}/${oid}`;
    const content = await fileContent(fs, path);
    if (!content) continue;
    if (sizeOf(content) !== size) {
      failure ??= mismatch(path, "size");
      continue;
    }
    return hashed(
      content,
      () => codec.createHasher("sha256"),
      (digest) => {
        if (digest !== oid) throw mismatch(path, "SHA-256");
      },
    );
  }
  throw failure ?? new GitError("MISSING_OBJECT", `its LFS object ${oid} is not in ${stores[0]}; run git lfs fetch`);
}

/** The repository's own store, then the one beside each alternate. git-lfs resolves ".." by the text alone. */
function lfsStores({ commonDir, config, objects }: Repo): string[] {
  const own = normalize(join(commonDir, config.get("lfs.storage") || "lfs"));
  const alternates = objects.backends.directory?.alternates ?? [];
  return [own, ...alternates.map((alternate) => join(dirname(normalize(alternate)), "lfs"))];
}

function mismatch(path: string, what: string): GitError {
  return new GitError("CORRUPT_OBJECT", `its LFS object ${path} has the wrong ${what}`);
}
