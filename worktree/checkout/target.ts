import { GitError } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import { folderOf } from "../../lib/fs/path.js";
import type { Repo } from "../../repo/repo.js";
import { walkTreeId } from "../../repo/trees/tree-walk.js";
import type { PathEntry } from "../trees-from-paths.js";

/** One side of a conflict: 1 is the base, 2 ours and 3 theirs. */
export interface ConflictSide {
  readonly stage: number;
  readonly mode: number;
  readonly id: string;
}

/** What a path is to hold on the disk. Of a conflict, that is a stored blob with the markers, or one side. */
export interface TargetFile extends PathEntry {
  /** What the index gets in place of the file. */
  readonly conflict?: readonly ConflictSide[];
}

/** Files, symlinks and submodules, by path. */
export type Target = ReadonlyMap<string, TargetFile>;

/** What a tree holds. `null` stands for the empty one of an unborn branch. */
export async function targetOf(repo: Repo, tree: string | null): Promise<Target> {
  const files = new Map<string, TargetFile>();
  if (tree === null) return files;
  for await (const { path, mode, id } of walkTreeId(repo, tree)) {
    if (mode === Mode.tree) continue;
    if (files.has(path)) throw heldTwice(path);
    files.set(path, { path, mode, id });
  }
  return files;
}

/** Refuses a target in which a name is both a file and a folder, as a crafted tree has it to write through a symlink. */
export function checkShape(target: Target): void {
  for (const folder of allFoldersOf(target.keys())) if (target.has(folder)) throw heldTwice(folder);
}

/** Every folder above any of these paths, but for the root. */
export function allFoldersOf(paths: Iterable<string>): Set<string> {
  const folders = new Set<string>();
  for (const path of paths) {
    for (let folder = folderOf(path); folder !== "" && !folders.has(folder); folder = folderOf(folder))
      folders.add(folder);
  }
  return folders;
}

/** Two that are absent are the same. A conflict is the same as nothing else. */
export function isSame(a: TargetFile | undefined, b: TargetFile | undefined): boolean {
  return a?.id === b?.id && a?.mode === b?.mode && !a?.conflict && !b?.conflict;
}

function heldTwice(path: string): GitError {
  return new GitError("UNSAFE_PATH", `refusing to check out '${path}': its folder holds that name twice`);
}
