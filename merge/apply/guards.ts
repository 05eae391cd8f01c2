// What keeps an operation from starting.
import { pacer } from "../../lib/async.js";
import { GitError } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import { compareText } from "../../lib/text.js";
import { nameSome } from "../../lib/warnings.js";
import type { Repo } from "../../repo/repo.js";
import { idsIn } from "../../repo/unfinished.js";
import { isUnchanged } from "../../worktree/checkout/obstacles.js";
import { refuseConflicts } from "../../worktree/checkout/plan.js";
import { isSame, targetOf } from "../../worktree/checkout/target.js";
import { ChangeDetector } from "../../worktree/file-changes.js";
import { type Site, treeOf } from "./operation.js";
import { hasStateFile } from "./state-files.js";

/** An operation that waits for a commit, and the commit that it is about. */
export interface Waiting {
  readonly kind: "merge" | "cherry-pick" | "revert";
  readonly id: string;
}

const WAITING = [
  { kind: "merge", ref: "MERGE_HEAD" },
  { kind: "cherry-pick", ref: "CHERRY_PICK_HEAD" },
  { kind: "revert", ref: "REVERT_HEAD" },
] as const;

export async function findWaiting(repo: Repo): Promise<Waiting | undefined> {
  for (const { kind, ref } of WAITING) {
    const [id] = await idsIn(repo, ref);
    if (id) return { kind, id };
  }
  return undefined;
}

export function onlyGitCan(what: string): GitError {
  return new GitError("UNSUPPORTED", `${what}, which only git can finish or abort`);
}

export function unfinished(what: string, remedy: string): GitError {
  return new GitError("UNMERGED_PATHS", `a ${what} is unfinished; ${remedy}`, { paths: [] });
}

export async function refuseSeries(repo: Repo): Promise<void> {
  if (await hasStateFile(repo, "sequencer/todo")) throw onlyGitCan("a series of cherry-picks or reverts is under way");
}

export async function refuseUnfinished({ repo, tree }: Site): Promise<void> {
  refuseConflicts(tree.index.entries);
  await refuseSeries(repo);
  const waiting = await findWaiting(repo);
  if (waiting) throw unfinished(waiting.kind, "commit it, or drop it with abortMerge");
}

/** A staged change would end up in the new commit, or be lost in an abort. */
export async function refuseStaged({ repo, head, tree }: Site): Promise<void> {
  const { entries } = tree.index;
  refuseConflicts(entries);
  const committed = new Map(await targetOf(repo, await treeOf(repo, head.id)));
  const paths: string[] = [];
  for (const entry of entries) {
    if (entry.intentToAdd || !isSame(entry, committed.get(entry.path))) paths.push(entry.path);
    committed.delete(entry.path);
  }
  refuseChanges("commit or unstage these changes first", [...paths, ...committed.keys()].sort(compareText));
}

/** As in git, what has changed inside a submodule does not count. */
export async function refuseUnstaged({ tree }: Site, remedy: string, signal?: AbortSignal): Promise<void> {
  const detector = new ChangeDetector(tree);
  const pace = pacer(signal);
  const paths: string[] = [];
  for (const entry of tree.index.entries) {
    if (entry.mode === Mode.gitlink || entry.assumeUnchanged || entry.skipWorktree) continue;
    await pace();
    if (!(await isUnchanged(tree, detector, entry, await tree.stat(entry.path)))) paths.push(entry.path);
  }
  refuseChanges(remedy, paths);
}

function refuseChanges(remedy: string, paths: readonly string[]): void {
  if (paths.length > 0) throw new GitError("LOCAL_CHANGES", `${remedy}: ${nameSome(paths)}`, { paths });
}
