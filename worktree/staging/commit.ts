import { CommitGraph } from "../../history/commit-graph.js";
import { tidyMessage } from "../../history/message.js";
import { commitsBetween } from "../../history/walk.js";
import { type NewCommit, signaturesOf, writeCommit } from "../../history/write-commit.js";
import { checkOptions } from "../../lib/arguments.js";
import { GitError } from "../../lib/errors.js";
import { writable } from "../../lib/host.js";
import { HASHES } from "../../lib/object-id.js";
import { refFile } from "../../refs/files/ref-files.js";
import { updateRef } from "../../refs/transaction.js";
import type { Repo } from "../../repo/repo.js";
import { clearUnfinished, readUnfinished, type Unfinished } from "../../repo/unfinished.js";
import { changeIndex } from "./edit-index.js";

/** Options of `commit`. */
export interface CommitOptions extends Pick<NewCommit, "author" | "committer"> {
  /** White space is tidied as by `git commit -m`. */
  message: string;
  /** Commits even if nothing has changed. */
  allowEmpty?: boolean;
}

export async function commit(repo: Repo, options: CommitOptions): Promise<string> {
  checkOptions(options);
  const { refs, objects, context } = repo;
  // Whatever can be refused is refused before anything is written.
  const fs = writable(context);
  refFile(refs, "HEAD");
  const message = tidyMessage(options.message);
  if (message === "") throw new GitError("INVALID_ARGUMENT", "a commit needs a message");
  const { author: own, committer } = signaturesOf(repo, options);

  // The index stays locked throughout, so that each of several commits builds on the one before.
  return changeIndex(repo, async (index) => {
    const head = (await refs.follow("HEAD")).id;
    const unfinished = await readUnfinished(repo);
    const { merged, picked } = unfinished;
    const author = (picked && !options.author && (await objects.readCommit(picked)).author) || own;
    const before = head ? (await objects.readCommit(head)).tree : HASHES[repo.objectFormat].emptyTree;
    const tree = await index.writeTree();
    if (tree === before && merged.length === 0 && !options.allowEmpty)
      throw new GitError("INVALID_ARGUMENT", "there is nothing to commit; stage a change, or pass allowEmpty");

    const parents = head ? await parentsOf(repo, head, unfinished) : [];
    const id = await writeCommit(repo, { tree, parents, message, author, committer });
    const action = context.env?.GIT_REFLOG_ACTION ?? reflogAction(head, unfinished);
    await updateRef(refs, "HEAD", id, {
      expected: head,
      committer,
      message: `${action}: ${message.split("\n", 1)[0]}`,
    });
    await clearUnfinished(repo, fs);
    return id;
  });
}

/** A merge drops each parent that another one contains, unless it was begun with `--no-ff`. */
async function parentsOf(repo: Repo, head: string, { merged, keepsAllParents }: Unfinished): Promise<string[]> {
  const all = [...new Set([head, ...merged])];
  if (all.length === 1 || keepsAllParents) return all;
  const graph = await CommitGraph.open(repo);
  const parents: string[] = [];
  for (const id of all) {
    const others = all.filter((other) => other !== id);
    if ((await commitsBetween(graph, [id], others)).length > 0) parents.push(id);
  }
  return parents;
}

function reflogAction(head: string | null, { merged, picked, pickedByRebase }: Unfinished): string {
  if (!head) return "commit (initial)";
  if (merged.length > 0) return "commit (merge)";
  return pickedByRebase ? "commit (rebase)" : picked ? "commit (cherry-pick)" : "commit";
}
