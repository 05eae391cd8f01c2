import { pacer } from "../lib/async.js";
import { GitError } from "../lib/errors.js";
import { Mode } from "../lib/file-mode.js";
import type { FileStat } from "../lib/fs/file-system.js";
import { folderOf } from "../lib/fs/path.js";
import { enforce } from "../lib/limits.js";
import { compareText, trimEnd } from "../lib/text.js";
import type { Repo } from "../repo/repo.js";
import { openNested } from "../repo/submodules.js";
import { Pathspec } from "./rules/pathspec.js";
import { TrackedStats } from "./tracked-stats.js";
import { isRepository, listUntracked } from "./untracked.js";
import { foldersAbove, slashedPath, WorkTree } from "./work-tree.js";

/** Something on disk that belongs in a snapshot, unless it is a socket or the like. */
export interface PresentFile {
  /** From the root of the outermost working tree. */
  readonly path: string;
  /** `Mode.gitlink` for a submodule that is not checked out. */
  readonly mode: number;
  readonly stat: FileStat;
  /** A submodule that has files but no repository, so that its rules cannot be known. */
  readonly isBroken?: boolean;
  /** The working tree that holds it, and its path there. */
  readonly tree: WorkTree;
  readonly localPath: string;
  /** The outermost submodule or nested repository that it is in, if any. */
  readonly nestedIn?: string;
}

export interface Selection {
  readonly paths?: readonly string[];
  /** The folder that `paths` start from. */
  readonly subfolder?: string;
  readonly signal?: AbortSignal;
}

/**
 * The tracked files still on disk and the untracked ones not ignored, nested repositories' included, in git's order.
 * Each positive pathspec must match.
 */
export async function listPresentFiles(
  repo: Repo,
  { paths = [], subfolder, signal }: Selection,
): Promise<PresentFile[]> {
  const pathspec = new Pathspec(repo, paths, subfolder, true);
  const files = await listSelected(repo, pathspec, signal);
  // One may match only in a folder that another one excludes, and that is no error.
  for (const text of pathspec.unmatched) {
    if (paths.length > 1) await listPresentFiles(repo, { paths: [text], subfolder, signal });
    else throw new GitError("PATH_NOT_FOUND", `the pathspec '${text}' matches no file on disk that is not ignored`);
  }
  return files;
}

/** A folder in which nothing can be selected stays unread. */
async function listSelected(repo: Repo, pathspec: Pathspec, signal: AbortSignal | undefined): Promise<PresentFile[]> {
  const pace = pacer(signal);
  const files: PresentFile[] = [];
  const repositories: { repo: Repo; prefix: string; depth: number; nestedIn?: string }[] = [
    { repo, prefix: "", depth: 0 },
  ];
  for (const { repo: current, prefix, depth, nestedIn } of repositories) {
    enforce(repo.context.limits, "maxSubmoduleDepth", depth, `the nesting of repositories at ${prefix}`);
    const tree = await WorkTree.open(current);
    const traitsOf = tree.traitsFor(pathspec);
    const enters = (folder: string): boolean => pathspec.maySelectIn(prefix + folder);
    for (const [listed, stat] of await examineFiles(tree, enters, signal)) {
      await pace();
      if (!stat) continue;
      const localPath = trimEnd(listed, "/");
      const [path, staged] = [prefix + localPath, tree.tracked(localPath)];
      const isFolder = stat.kind === "directory";
      const isSelected = pathspec.selects(isFolder ? `${path}/` : path, false, traitsOf && (await traitsOf(localPath)));
      if (!isFolder) {
        if (isSelected) files.push({ path, mode: tree.modeOf(stat, staged), stat, tree, localPath, nestedIn });
      } else if ((listed !== localPath || staged?.mode === Mode.gitlink) && enters(`${localPath}/`)) {
        const nested = (await isRepository(tree, localPath)) && (await openNested(current, localPath));
        if (nested)
          repositories.push({ repo: nested, prefix: `${path}/`, depth: depth + 1, nestedIn: nestedIn ?? path });
        else {
          const isBroken = Boolean((await repo.context.fs.readDirectory(tree.absolute(localPath)))?.length);
          // Which of a broken one's files are selected cannot be known, so it is reported in any case.
          if (isSelected || isBroken)
            files.push({ path, mode: Mode.gitlink, stat, isBroken, tree, localPath, nestedIn });
        }
      }
    }
  }
  return files.sort((a, b) => compareText(slashedPath(a), slashedPath(b)));
}

/** What is at each tracked or untracked path of one working tree. A nested repository's path ends in a slash. */
async function examineFiles(
  tree: WorkTree,
  enters: (folder: string) => boolean,
  signal: AbortSignal | undefined,
): Promise<Map<string, FileStat | undefined>> {
  const pace = pacer(signal);
  const isWanted = ({ path }: { path: string }): boolean => enters(path.slice(0, path.lastIndexOf("/") + 1));
  return TrackedStats.during(tree, isWanted, signal, async (stats) => {
    const untracked = (await listUntracked(tree, { enters, signal })).map(({ path }) => path);
    const found = new Map<string, FileStat | undefined>();
    for (const { entries } of tree.paths.runs) {
      await pace();
      for (const entry of entries.filter(isWanted)) found.set(entry.path, await stats.of(entry));
    }
    for (const listed of await inTrackedSpelling(tree, untracked)) {
      await pace();
      const path = trimEnd(listed, "/");
      if (isWanted({ path })) found.set(listed, await tree.stat(path));
    }
    return found;
  });
}

/** A new file in "SRC" joins the tracked ones in "src" where that is one folder, as `git add` would have it. */
async function inTrackedSpelling(tree: WorkTree, paths: string[]): Promise<string[]> {
  if (paths.length === 0 || !tree.repo.config.getBoolean("core.ignoreCase")) return paths;
  const parents = new Set(tree.index.entries.map(({ path }) => `${folderOf(path)}/`));
  const spellings = new Map([...parents].flatMap(foldersAbove).map((folder) => [tree.fold(folder), folder]));
  const spelled: string[] = [];
  for (const path of paths) {
    const folder = foldersAbove(path).findLast((each) => spellings.has(tree.fold(each))) ?? "";
    const other = (spellings.get(tree.fold(folder)) ?? "") + path.slice(folder.length);
    spelled.push(other !== path && (await tree.stat(other.replace(/\/$/, ""))) ? other : path);
  }
  return spelled;
}
