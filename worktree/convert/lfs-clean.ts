// What git-lfs does to a file that is staged: https://github.com/git-lfs/git-lfs/blob/main/docs/spec.md#intercepting-git
import { GitError } from "../../lib/errors.js";
import { writing } from "../../lib/fs/lock-file.js";
import { dirname } from "../../lib/fs/path.js";
import { encodeText } from "../../lib/text.js";
import { type Content, hashOf, piecesOf, sizeOf } from "../../odb/content.js";
import type { Repo } from "../../repo/repo.js";
import { BYTES_READ, formatLfsPointer, parseLfsPointer } from "./lfs-pointer.js";
import { lfsPath, lfsStores } from "./lfs-store.js";

/** An empty file or a pointer. */
function staysAsItIs(content: Content): boolean {
  const size = sizeOf(content);
  return size === 0 || ("data" in content && size < BYTES_READ && parseLfsPointer(content.data) !== undefined);
}

/** What `toLfsPointer` gives, without storing anything. */
export async function lfsPointerOf({ context }: Repo, content: Content): Promise<Content> {
  if (staysAsItIs(content)) return content;
  const oid = await hashOf(content, context.codec.createHasher("sha256"));
  return { data: encodeText(formatLfsPointer({ oid, size: sizeOf(content), hasExtensions: false })) };
}

/** Puts content into the repository's LFS store, and gives its pointer. */
export async function toLfsPointer(repo: Repo, path: string, content: Content): Promise<Content> {
  const size = sizeOf(content);
  if (staysAsItIs(content)) return content;
  if (repo.config.subsections("lfs").some((name) => name.startsWith("extension.")))
    throw new GitError("UNSUPPORTED", `'${path}' needs an extension of Git LFS, which is never run; stage it with git`);
  const [store] = lfsStores(repo);
  return writing(repo.context, async (pending) => {
    // Hashed as it is copied, so the name is right even if the file changes meanwhile.
    const hasher = repo.context.codec.createHasher("sha256");
    const copy = await pending.temporary(`${store}/tmp`);
    for await (const { data } of piecesOf(content)) {
      hasher.update(data);
      await copy.write(data);
    }
    const oid = hasher.digest();
    const stored = lfsPath(store, oid);
    if ((await pending.fs.stat(stored))?.size !== size) {
      await pending.fs.makeDirectory(dirname(stored));
      await copy.moveTo(stored);
    }
    return { data: encodeText(formatLfsPointer({ oid, size, hasExtensions: false })) };
  });
}
