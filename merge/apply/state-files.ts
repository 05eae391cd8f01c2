// Writes what git keeps in its directory while conflicts wait. repo/unfinished.ts reads it for the commit that follows.
import type { CommitText } from "../../history/commit-text.js";
import { writing } from "../../lib/fs/lock-file.js";
import { join } from "../../lib/fs/path.js";
import { writable } from "../../lib/host.js";
import { encodeText } from "../../lib/text.js";
import { changeRefs, placeOf } from "../../refs/change-refs.js";
import type { Repo } from "../../repo/repo.js";
import { toCommitEncoding, withConflictList } from "../../worktree/staging/prepared-message.js";
import type { MergeConflict } from "../conflict.js";

export const REBASE_FOLDER = "rebase-merge";

/** Takes `{ path in the git directory: content }`. All are safe on the disk before the first appears, and then in order. */
export function writeStateFiles({ context, gitDir }: Repo, files: Readonly<Record<string, string>>): Promise<void> {
  return writing(context, async (pending) => {
    const ready = [];
    for (const [name, text] of Object.entries(files))
      ready.push(await pending.prepare(join(gitDir, name), encodeText(text)));
    for (const file of ready) await file.commit();
  });
}

/** `{ name: id }` for refs such as ORIG_HEAD, which have no log. What they held is not read, and may be damaged. */
export type Marks = Readonly<Record<string, string>>;

export function writeMarks({ refs }: Repo, marks: Marks): Promise<void> {
  const changes = Object.entries(marks).map(([name, id]) => ({ place: placeOf(refs, name), value: { id } }));
  return changeRefs(refs, changes, async () => changes);
}

/** Fails as `writeMarks` would for one that is locked, and changes nothing. */
export function checkMarks({ refs }: Repo, marks: Marks): Promise<void> {
  const places = Object.keys(marks).map((name) => ({ place: placeOf(refs, name) }));
  return changeRefs(refs, places, async () => []);
}

/** As git expects to find it in a state file. One that has an encoding is in that already. */
export function waitingText({ config }: Repo, text: CommitText): Omit<CommitText, "encoding"> {
  if (text.encoding !== null) return text;
  return { author: toCommitEncoding(config, text.author), message: toCommitEncoding(config, text.message) };
}

/** For MERGE_MSG. */
export function conflictMessage({ config }: Repo, message: string, conflicts: readonly MergeConflict[]): string {
  const paths = conflicts.map(({ path }) => path);
  return withConflictList(config, message, paths);
}

/** What `git cherry-pick --no-commit` and the like have prepared would otherwise become a later commit's message. */
export async function forgetMessage({ context, gitDir }: Repo): Promise<void> {
  await writable(context).remove(join(gitDir, "MERGE_MSG"));
}

export async function hasStateFile({ context, gitDir }: Repo, name: string): Promise<boolean> {
  return (await context.fs.stat(join(gitDir, name))) !== undefined;
}

export function isRebasing(repo: Repo): Promise<boolean> {
  return hasStateFile(repo, REBASE_FOLDER);
}
