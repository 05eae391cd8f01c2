import { checkOptions } from "../../lib/arguments.js";
import { NO_BYTES } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { readFile, writable } from "../../lib/file-system.js";
import { HASHES } from "../../lib/object-id.js";
import { join } from "../../lib/path.js";
import { asPlainUtf8 } from "../../lib/saved-text.js";
import { decodeText } from "../../lib/text.js";
import { refFile } from "../../refs/ref-files.js";
import { checkCall } from "../../repo/check-call.js";
import { peel } from "../../repo/peel.js";
import type { Repository } from "../../repo/repository.js";
import { type NewCommit, signaturesOf, writeCommit } from "../../repo/write/builders.js";
import { tidyMessage } from "../../repo/write/message.js";
import { editIndex } from "./edit-index.js";

/** Options of `commit`. */
export interface CommitOptions extends Pick<NewCommit, "author" | "committer"> {
  /** White space is tidied as by `git commit -m`. */
  message: string;
  /** Commits even if nothing has changed. */
  allowEmpty?: boolean;
}

/** What git keeps of a merge, cherry-pick or revert until the commit that ends it. */
const UNFINISHED = [
  "MERGE_HEAD",
  "MERGE_MODE",
  "MERGE_MSG",
  "SQUASH_MSG",
  "AUTO_MERGE",
  "CHERRY_PICK_HEAD",
  "REVERT_HEAD",
];

/** Commits the index and moves HEAD's branch, as `git commit` does without hooks. Returns the commit's id. */
export async function commit(repo: Repository, options: CommitOptions): Promise<string> {
  checkCall(repo);
  checkOptions(options);
  const { refs, context, gitDir } = repo;
  // Whatever can be refused is refused before anything is written.
  refFile(refs, "HEAD");
  const message = tidyMessage(options?.message);
  if (message === "") throw new GitError("INVALID_ARGUMENT", "a commit needs a message");
  const { author: own, committer } = signaturesOf(repo, options);

  // HEAD is read before the index, so that a commit made in between fails the update and is not undone.
  const head = (await refs.follow("HEAD")).id;
  const merged = await commitsIn(repo, "MERGE_HEAD");
  const [picked] = await commitsIn(repo, "CHERRY_PICK_HEAD");
  const author = (picked && !options.author && (await repo.objects.readCommit(picked)).author) || own;
  const before = head ? (await repo.objects.readCommit(head)).tree : HASHES[repo.objectFormat].emptyTree;
  const tree = await editIndex(repo, async (index) => {
    const id = await index.writeTree();
    if (id !== before || merged.length > 0 || options.allowEmpty) return id;
    throw new GitError("INVALID_ARGUMENT", "there is nothing to commit; stage a change, or pass allowEmpty");
  });

  const id = await writeCommit(repo, { tree, parents: head ? [head, ...merged] : merged, message, author, committer });
  const kind = !head ? " (initial)" : merged.length > 0 ? " (merge)" : picked ? " (cherry-pick)" : "";
  await refs.update("HEAD", id, { expected: head, committer, message: `commit${kind}: ${message.split("\n", 1)[0]}` });
  for (const name of UNFINISHED) await writable(context.fs).remove(join(gitDir, name));
  return id;
}

/** The commits that a file such as MERGE_HEAD lists, or none if it is absent. */
async function commitsIn(repo: Repository, name: string): Promise<string[]> {
  const listed = (await readFile(repo.context, join(repo.gitDir, name))) ?? NO_BYTES;
  const commits: string[] = [];
  for (const id of decodeText(asPlainUtf8(listed)).match(/\S+/g) ?? [])
    commits.push(await peel(repo, id, "commit", id));
  return commits;
}
