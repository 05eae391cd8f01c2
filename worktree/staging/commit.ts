import { CommitGraph } from "../../history/commit-graph.js";
import { tidyMessage } from "../../history/message.js";
import { commitsBetween } from "../../history/walk.js";
import { type NewCommit, signaturesOf, warnIfUnsigned, writeCommit } from "../../history/write-commit.js";
import { checkOptions } from "../../lib/arguments.js";
import { GitError, within } from "../../lib/errors.js";
import { writable } from "../../lib/host.js";
import { HASHES } from "../../lib/object-id.js";
import { placeOf } from "../../refs/change-refs.js";
import { updateRef } from "../../refs/transaction.js";
import type { Repo } from "../../repo/repo.js";
import { clearUnfinished, readUnfinished, type Unfinished } from "../../repo/unfinished.js";
import { changeIndex } from "./edit-index.js";
import type { IndexEditor } from "./index-editor.js";
import { readPreparedMessage } from "./prepared-message.js";

/** Options of `commit`. */
export interface CommitOptions extends Pick<NewCommit, "author" | "committer"> {
  /** White space is tidied as by `git commit -m`. After conflicts, the default is the message that was prepared. */
  message?: string;
  /** Commits even if nothing has changed. */
  allowEmpty?: boolean;
}

/** A commit that is stored, and that HEAD has yet to move to. */
interface Written {
  readonly id: string;
  readonly head: string | null;
  /** For the reflog. */
  readonly reason: string;
}

export async function commit(repo: Repo, options: CommitOptions): Promise<string> {
  checkOptions(options);
  const { refs, objects, context } = repo;
  // Whatever can be refused is refused before anything is written.
  const fs = writable(context);
  placeOf(refs, "HEAD");
  const given = options.message === undefined ? undefined : tidyMessage(options.message);
  const { author: own, committer } = signaturesOf(repo, options);
  warnIfUnsigned(repo, "commit");

  const write = async (index: IndexEditor): Promise<Written> => {
    const message = given ?? (await readPreparedMessage(repo, "MERGE_MSG"));
    if (!message) throw new GitError("INVALID_ARGUMENT", "a commit needs a message");
    const head = (await refs.follow("HEAD")).id;
    const unfinished = await readUnfinished(repo);
    const { merged, picked } = unfinished;
    const author = (picked && !options.author && (await objects.readCommit(picked)).author) || own;
    const before = head ? (await objects.readCommit(head)).tree : HASHES[repo.objectFormat].emptyTree;
    const tree = await index.writeTree();
    if (tree === before && merged.length === 0 && !options.allowEmpty)
      throw new GitError("INVALID_ARGUMENT", "there is nothing to commit; stage a change, or pass allowEmpty");

    const parents = head ? await parentsOf(repo, head, unfinished) : [];
    const id = await writeCommit(repo, { tree, parents, message, author, committer }, unfinished.mergedAs);
    const action = context.env?.GIT_REFLOG_ACTION ?? reflogAction(head, unfinished);
    return { id, head, reason: `${action}: ${message.split("\n", 1)[0]}` };
  };
  let made: string | undefined;
  const moveHead = async ({ id, head, reason }: Written): Promise<void> => {
    await updateRef(refs, "HEAD", id, { expected: head, committer, message: reason });
    try {
      await clearUnfinished(repo, fs);
    } catch (error) {
      throw within(`${id} is committed, but what git kept of a merge or a cherry-pick may be left`, error);
    }
    made = id;
  };
  try {
    // The index stays locked throughout, so that each of several commits builds on the one before.
    return (await changeIndex(repo, write, { beforeCommit: moveHead })).id;
  } catch (error) {
    // Only the index's rename has failed. The old index has the same entries, and lacks only cached trees.
    if (made) return made;
    throw error;
  }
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
