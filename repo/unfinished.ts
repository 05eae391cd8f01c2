// What git keeps in a git directory while a merge, a cherry-pick, a revert, a rebase or a bisection waits for its user.
import { NO_BYTES } from "../lib/bytes.js";
import { GitError } from "../lib/errors.js";
import { readFile, type WritableFileSystem } from "../lib/fs/file-system.js";
import { join } from "../lib/fs/path.js";
import { asPlainUtf8 } from "../lib/syntax/saved-text.js";
import { decodeText } from "../lib/text.js";
import { peel } from "../odb/peel.js";
import { usesReftable } from "../refs/change-refs.js";
import { displayName } from "../refs/ref-name.js";
import { transact } from "../refs/transaction.js";
import type { Repo } from "./repo.js";

/** What the next commit is to conclude. */
export interface Unfinished {
  /** The commits being merged into HEAD. */
  readonly merged: readonly string[];
  /** The same as they were named, where that was by a tag. */
  readonly mergedAs: readonly string[];
  /** Whether the merge was asked to keep a parent that another one contains. */
  readonly keepsAllParents: boolean;
  /** The commit being cherry-picked. */
  readonly picked: string | undefined;
  readonly pickedByRebase: boolean;
}

/** A worktree's git directory, and the name by which any worktree knows its HEAD. */
export interface WorktreeDirectory {
  readonly gitDir: string;
  readonly head: string;
}

/** What a commit ends. If MERGE_RR stayed, git would record some later state of a file as a conflict's resolution. */
const ENDED_FILES = ["MERGE_HEAD", "MERGE_MODE", "MERGE_MSG", "MERGE_RR", "SQUASH_MSG"];
/** The same for what is a file only where refs are. */
const ENDED_REFS = ["AUTO_MERGE", "CHERRY_PICK_HEAD", "REVERT_HEAD"];

/** Refuses a state that only git can finish. */
export async function readUnfinished(repo: Repo): Promise<Unfinished> {
  const [stash] = await idsIn(repo, "MERGE_AUTOSTASH");
  if (stash) {
    const way = "finish it with git, which puts them back";
    throw new GitError("UNSUPPORTED", `this merge has set local changes aside with --autostash (${stash}); ${way}`);
  }
  const merged = await commitsIn(repo, "MERGE_HEAD");
  const [picked] = merged.length > 0 ? [] : await commitsIn(repo, "CHERRY_PICK_HEAD");
  const isRebasing = picked !== undefined && (await repo.context.fs.stat(join(repo.gitDir, "rebase-merge")));
  return {
    merged,
    mergedAs: (await idsIn(repo, "MERGE_HEAD")).map((id) => id.trim()),
    keepsAllParents: (await linesIn(repo, repo.gitDir, "MERGE_MODE"))[0] === "no-ff",
    picked,
    pickedByRebase: Boolean(isRebasing) && (await commitsIn(repo, "REBASE_HEAD"))[0] === picked,
  };
}

/** After a commit. A series of cherry-picks or reverts goes on, unless this was its last. */
export async function clearUnfinished(repo: Repo, fs: WritableFileSystem): Promise<void> {
  const { gitDir } = repo;
  const wasStep = (await idsIn(repo, "CHERRY_PICK_HEAD")).length + (await idsIn(repo, "REVERT_HEAD")).length > 0;
  for (const name of ENDED_FILES) await fs.remove(join(gitDir, name));
  for (const name of ENDED_REFS) await removePseudoRef(repo, fs, name);
  if (!wasStep || (await linesIn(repo, gitDir, "sequencer/todo")).length > 1) return;
  const series = join(gitDir, "sequencer");
  for (const { name } of (await fs.readDirectory(series)) ?? []) await fs.remove(join(series, name));
  await fs.removeDirectory(series);
}

export async function removePseudoRef({ refs, gitDir }: Repo, fs: WritableFileSystem, name: string): Promise<void> {
  if (!usesReftable(refs)) await fs.remove(join(gitDir, name));
  else if (await refs.read(name)) await transact(refs, [{ name, id: null, follow: false }]);
}

export async function worktreesOf({ context, commonDir }: Repo): Promise<WorktreeDirectory[]> {
  const linked = (await context.fs.readDirectory(join(commonDir, "worktrees"))) ?? [];
  return [
    { gitDir: commonDir, head: "main-worktree/HEAD" },
    ...linked.map(({ name }) => ({ gitDir: `${commonDir}/worktrees/${name}`, head: `worktrees/${name}/HEAD` })),
  ];
}

/** Refuses a branch that a rebase or a bisection, in any worktree, will come back to. */
export async function checkBranchIsFree(repo: Repo, ref: string): Promise<void> {
  if (!ref.startsWith("refs/heads/")) return;
  const records = [
    { file: "rebase-merge/head-name", line: ref, work: "rebased" },
    { file: "rebase-merge/update-refs", line: ref, work: "rebased" },
    { file: "rebase-apply/head-name", line: ref, work: "rebased" },
    { file: "BISECT_START", line: displayName(ref), work: "bisected" },
  ];
  for (const { gitDir } of await worktreesOf(repo)) {
    for (const { file, line, work } of records) {
      if (!(await linesIn(repo, gitDir, file)).includes(line)) continue;
      throw new GitError("LOCKED", `${ref} is being ${work} in ${gitDir}; finish or abort that first`);
    }
  }
}

/** The lines that are not empty. None if the file is absent. */
export async function linesIn({ context }: Repo, gitDir: string, name: string): Promise<string[]> {
  const bytes = (await readFile(context, join(gitDir, name))) ?? NO_BYTES;
  return decodeText(asPlainUtf8(bytes)).match(/[^\r\n]+/g) ?? [];
}

/** What a ref such as CHERRY_PICK_HEAD holds. Only MERGE_HEAD, which is always a file, can hold several. */
export async function idsIn(repo: Repo, name: string): Promise<string[]> {
  if (name === "MERGE_HEAD" || !usesReftable(repo.refs)) return linesIn(repo, repo.gitDir, name);
  const { id } = await repo.refs.follow(name);
  return id ? [id] : [];
}

async function commitsIn(repo: Repo, name: string): Promise<string[]> {
  const commits: string[] = [];
  for (const id of await idsIn(repo, name)) commits.push(await peel(repo.objects, id.trim(), "commit", id));
  return commits;
}
