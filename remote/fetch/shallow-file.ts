// The file `shallow` lists the commits whose parents a repository lacks: https://git-scm.com/docs/shallow
import { NO_BYTES } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { readFile } from "../../lib/fs/file-system.js";
import { writing } from "../../lib/fs/lock-file.js";
import { join } from "../../lib/fs/path.js";
import { checkId } from "../../lib/object-id.js";
import { asPlainUtf8 } from "../../lib/syntax/saved-text.js";
import { decodeText, encodeText } from "../../lib/text.js";
import type { Repo } from "../../repo/repo.js";
import { isRefusal } from "./ref-changes.js";

export async function readShallow({ context, commonDir, objectFormat }: Repo): Promise<Set<string>> {
  const text = decodeText(asPlainUtf8((await readFile(context, join(commonDir, "shallow"))) ?? NO_BYTES));
  return new Set(text.match(/^[^#\s]\S*/gm)?.map((id) => checkId(id, objectFormat)));
}

/** Changes the list before `work` moves refs that need the change, and puts it back if they are refused. */
export async function withShallow<T>(
  repo: Repo,
  before: ReadonlySet<string>,
  after: ReadonlySet<string>,
  work: () => Promise<T>,
): Promise<T> {
  if (textOf(before) === textOf(after)) return work();
  await replaceShallow(repo, before, after);
  try {
    return await work();
  } catch (error) {
    // After any other failure, a reflog may name a commit that needs the new list. That list is sound for the old refs too.
    if (isRefusal(error)) await replaceShallow(repo, after, before).catch(() => {});
    throw error;
  }
}

function replaceShallow(repo: Repo, before: ReadonlySet<string>, after: ReadonlySet<string>): Promise<void> {
  const path = join(repo.commonDir, "shallow");
  return writing(repo.context, async (pending) => {
    const lock = await pending.lock(path);
    if (textOf(await readShallow(repo)) !== textOf(before))
      throw new GitError("FILE_CHANGED", `another program changed ${path} during the fetch; fetch again`);
    if (after.size === 0) return pending.fs.remove(path);
    await lock.write(encodeText(textOf(after)));
    await lock.commit();
  });
}

function textOf(ids: ReadonlySet<string>): string {
  return Array.from(ids, (id) => `${id}\n`)
    .sort()
    .join("");
}
