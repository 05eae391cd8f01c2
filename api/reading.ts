// The public functions that look at a repository.

import { refNameOf as findRefName, resolveTree } from "../history/revisions/resolve-revision.js";
import { shortId as shorten } from "../history/revisions/short-id.js";
import type { WalkCommitsOptions, WalkedCommit } from "../history/walk.js";
import { walkCommits as walkHistory } from "../history/walk.js";
import type { FsckOptions, FsckResult } from "../maintain/fsck/fsck.js";
import { fsck as checkRepo } from "../maintain/fsck/fsck.js";
import { withListener } from "../repo/scoped-repository.js";
import type { WalkedEntry, WalkTreeOptions } from "../repo/trees/tree-walk.js";
import { walkTreeId } from "../repo/trees/tree-walk.js";
import type { Change } from "../worktree/diff/change.js";
import { diff as compareSides } from "../worktree/diff/diff.js";
import type { DiffOptions } from "../worktree/diff/options.js";
import type { RenameStatusEntry, RenameStatusOptions } from "../worktree/diff/status-renames.js";
import { statusWithRenames } from "../worktree/diff/status-renames.js";
import type { InspectOptions, RepositoryInfo } from "../worktree/inspect.js";
import { inspect as gatherInfo } from "../worktree/inspect.js";
import type { ListFilesOptions, ListFilesResult } from "../worktree/list-files.js";
import { listFiles as findFiles } from "../worktree/list-files.js";
import type { StatusEntry, StatusOptions } from "../worktree/status.js";
import { status as findChanges } from "../worktree/status.js";
import type { Repository } from "./repository.js";
import { opened } from "./repository.js";

/** Yields everything in a revision's tree in git's order, each folder before what it holds. */
export async function* walkTree(
  repo: Repository,
  rev = "HEAD",
  options: WalkTreeOptions = {},
): AsyncGenerator<WalkedEntry> {
  const open = opened(repo, options, { enter: 1 });
  yield* walkTreeId(open, await resolveTree(open, rev), options);
}

/** Yields commits in the order of `git rev-list`. */
export async function* walkCommits(repo: Repository, options: WalkCommitsOptions = {}): AsyncGenerator<WalkedCommit> {
  const inner = opened(repo, options, { rev: 1, hide: 1, order: 1, reverse: 1, firstParent: 1, maxCount: 1 });
  yield* walkHistory(inner, options);
}

/** The full name of the ref that a revision is, after symbolic refs. `null` for any other revision, such as "HEAD~1". */
export async function refNameOf(repo: Repository, rev: string): Promise<string | null> {
  return findRefName(opened(repo), rev);
}

/** The shortest start of `id` that no other object shares, of at least `length` digits. Default: as `core.abbrev` says. */
export async function shortId(repo: Repository, id: string, length?: number): Promise<string> {
  return shorten(opened(repo), id, length);
}

/** What differs between HEAD, the index and the disk, with renames on request. It writes nothing. */
export function status(repo: Repository, options: RenameStatusOptions): Promise<RenameStatusEntry[]>;
/** What differs between HEAD, the index and the disk: changes by path, then untracked paths. It writes nothing. */
export function status(repo: Repository, options?: StatusOptions): Promise<StatusEntry[]>;
export async function status(
  repo: Repository,
  options: Partial<RenameStatusOptions> = {},
): Promise<RenameStatusEntry[]> {
  const inner = opened(repo, options, { untrackedFiles: 1, paths: 1, subfolder: 1, renames: 1, signal: 1 });
  return options.renames ? statusWithRenames(inner, options) : findChanges(inner, options);
}

/** What differs between two of: a commit, the index, the working tree. Each change can give its hunks and its patch. */
export async function diff(repo: Repository, options: DiffOptions = {}): Promise<Change[]> {
  const inner = opened(repo, options, {
    from: 1,
    to: 1,
    staged: 1,
    paths: 1,
    subfolder: 1,
    renames: 1,
    minSimilarity: 1,
    renameLimit: 1,
    signal: 1,
    onProgress: 1,
    onWarning: 1,
  });
  return compareSides(withListener(inner, options), options);
}

/** What `git ls-files` lists. */
export async function listFiles(repo: Repository, options: ListFilesOptions = {}): Promise<ListFilesResult> {
  return findFiles(opened(repo, options, { paths: 1, subfolder: 1, untracked: 1, ignored: 1 }), options);
}

/** Says where the code came from, for a record beside a snapshot. */
export async function inspect(repo: Repository, options: InspectOptions = {}): Promise<RepositoryInfo> {
  return gatherInfo(opened(repo, options, { file: 1, paths: 1, subfolder: 1, signal: 1 }), options);
}

/** Checks pack checksums, every copy of every object against its id, syntax, and that all that refs lead to is there. */
export async function fsck(repo: Repository, options: FsckOptions = {}): Promise<FsckResult> {
  return checkRepo(opened(repo, options, { signal: 1, onProgress: 1 }), options);
}
