// The folders in which Git LFS keeps content.

import { GitError } from "../../lib/errors.js";
import { joinNative } from "../../lib/fs/native-path.js";
import { dirname, join, normalize } from "../../lib/fs/path.js";
import type { Host } from "../../lib/host.js";
import type { Content } from "../../odb/content.js";
import { hashed, sizeOf } from "../../odb/content.js";
import type { LfsObject, LfsSupply } from "../../repo/origin.js";
import type { Repo } from "../../repo/repo.js";
import { fileContent } from "../file-content.js";
import type { LfsPointer } from "./lfs-pointer.js";

/** What a pointer stands for, checked against it as it is read. It comes from `supply`, or else from a local store. */
export async function lfsContent(repo: Repo, pointer: LfsPointer, supply?: LfsSupply): Promise<Content> {
  const { oid, size, hasExtensions } = pointer;
  if (hasExtensions)
    throw new GitError("UNSUPPORTED", "its LFS pointer needs an extension, and no command is ever run");
  if (size === 0) return { data: new Uint8Array(0) };
  if (supply) return supply(pointer);
  const stores = lfsStores(repo);
  const content = await storedLfsContent(repo.context, stores, pointer);
  if (content) return content;
  throw new GitError("MISSING_OBJECT", `its LFS object ${oid} is not in ${stores[0]}; run git lfs fetch`);
}

/** From the first store that has a file of the right size. `undefined` if none has the file. */
export async function storedLfsContent(
  { fs, codec }: Host,
  stores: readonly string[],
  { oid, size }: LfsObject,
): Promise<Content | undefined> {
  let failure: GitError | undefined;
  for (const path of stores.map((store) => lfsPath(store, oid))) {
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
  if (failure) throw failure;
  return undefined;
}

export function lfsPath(store: string, oid: string): string {
  return `${store}/objects/${oid.slice(0, 2)}/${oid.slice(2, 4)}/${oid}`;
}

/** The repository's own store, then the one beside each alternate. git-lfs resolves ".." by the text alone. */
export function lfsStores({ commonDir, config, objects }: Repo): string[] {
  const own = normalize(joinNative(commonDir, config.get("lfs.storage") || "lfs"));
  const alternates = objects.backends.directory?.alternates ?? [];
  return [own, ...alternates.map((alternate) => join(dirname(normalize(alternate)), "lfs"))];
}

function mismatch(path: string, what: string): GitError {
  return new GitError("CORRUPT_OBJECT", `its LFS object ${path} has the wrong ${what}`);
}
