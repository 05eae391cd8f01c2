// What a superproject says of its submodules.

import type { IndexEntry } from "../../index/index-entry.js";
import type { Awaitable } from "../../lib/async.js";
import { GitError } from "../../lib/errors.js";
import { isRegular, Mode } from "../../lib/file-mode.js";
import { readFile } from "../../lib/fs/file-system.js";
import { below } from "../../lib/fs/path.js";
import { readExtendedIndex } from "../../repo/full-index.js";
import { type Repo, requireWorkTree } from "../../repo/repo.js";
import { Gitmodules } from "../../repo/submodules.js";
import { Pathspec } from "../../worktree/rules/pathspec.js";
import { WorkTree } from "../../worktree/work-tree.js";
import { anchored, defaultRemote } from "../fetch/upstream.js";
import { addressOf } from "../source.js";

export interface Gitlinks {
  readonly entries: readonly IndexEntry[];
  readonly gitmodules: Gitmodules;
  /** Whether `submodule.active` selects a path. Left out where it is not set. */
  readonly isActive?: (path: string) => Awaitable<boolean>;
}

export async function gitlinksOf(repo: Repo, paths: readonly string[] | undefined): Promise<Gitlinks> {
  const { context, objects } = repo;
  const root = requireWorkTree(repo);
  const index = await readExtendedIndex(repo);
  const pathspec = new Pathspec(repo, paths);
  const tree = new WorkTree(repo, index);
  const isSelected = tree.selector(pathspec);
  const gitlinks: IndexEntry[] = [];
  for (const entry of index.entries)
    if (entry.mode === Mode.gitlink && paths?.length !== 0 && (await isSelected(`${entry.path}/`)))
      gitlinks.push(entry);
  const [unmatched] = pathspec.unmatched;
  if (unmatched !== undefined) throw new GitError("PATH_NOT_FOUND", `the pathspec '${unmatched}' matches no submodule`);
  const unmerged = gitlinks.filter(({ stage }) => stage > 0).map(({ path }) => path);
  if (unmerged.length > 0) context.warn("SKIPPED_FILES", "skipping submodules with conflicts", [...new Set(unmerged)]);
  const entries = gitlinks.filter(({ stage, skipWorktree }) => stage === 0 && !skipWorktree);
  if (entries.length === 0) return { entries, gitmodules: new Gitmodules(undefined) };
  const staged = index.entries.find(({ path, mode }) => path === ".gitmodules" && isRegular(mode));
  const onDisk = await readFile(context, below(root, ".gitmodules"), { noFollow: true });
  const gitmodules = new Gitmodules(onDisk ?? (staged && (await objects.readBlob(staged.id))));
  const active = repo.config.getAll("submodule.active");
  if (active.length === 0) return { entries, gitmodules };
  const selects = tree.selector(new Pathspec(repo, active));
  return { entries, gitmodules, isActive: (path: string): Awaitable<boolean> => selects(`${path}/`) };
}

/** What relative URLs count from: the repository's remote, or else its own folder. */
export async function ownUrl(repo: Repo): Promise<string> {
  const [url = "."] = repo.config.getAll(`remote.${await defaultRemote(repo)}.url`);
  const { kind, location } = addressOf(url, repo.config);
  return kind === "path" && location === url ? anchored(repo, { kind, location }).location : url;
}
