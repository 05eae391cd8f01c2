import { pacer } from "../lib/async.js";
import { Mode } from "../lib/file-mode.js";
import type { FileStat } from "../lib/fs/file-system.js";
import { folderOf } from "../lib/fs/path.js";
import { enforce } from "../lib/limits.js";
import { compareText } from "../lib/text.js";
import type { Repo } from "../repo/repo.js";
import { openNested } from "../repo/submodules.js";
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
}

/** The tracked files still on disk and the untracked ones not ignored, nested repositories' included, in git's order. */
export async function listPresentFiles(repo: Repo, signal?: AbortSignal): Promise<PresentFile[]> {
  const pace = pacer(signal);
  const files: PresentFile[] = [];
  const repositories = [{ repo, prefix: "", depth: 0 }];
  for (const { repo: current, prefix, depth } of repositories) {
    enforce(repo.context.limits, "maxSubmoduleDepth", depth, `the nesting of repositories at ${prefix}`);
    const tree = await WorkTree.open(current);
    const untracked = await inTrackedSpelling(
      tree,
      (await listUntracked(tree, { signal })).map(({ path }) => path),
    );
    for (const listed of new Set([...tree.index.entries.map(({ path }) => path), ...untracked])) {
      await pace();
      const localPath = listed.replace(/\/$/, "");
      const [path, stat, staged] = [prefix + localPath, await tree.stat(localPath), tree.tracked(localPath)];
      if (!stat) continue;
      if (stat.kind !== "directory") {
        files.push({ path, mode: tree.modeOf(stat, staged), stat, tree, localPath });
      } else if (listed !== localPath || staged?.mode === Mode.gitlink) {
        const nested = (await isRepository(tree, localPath)) && (await openNested(current, localPath));
        if (nested) repositories.push({ repo: nested, prefix: `${path}/`, depth: depth + 1 });
        else {
          const isBroken = Boolean((await repo.context.fs.readDirectory(tree.absolute(localPath)))?.length);
          files.push({ path, mode: Mode.gitlink, stat, isBroken, tree, localPath });
        }
      }
    }
  }
  return files.sort((a, b) => compareText(slashedPath(a), slashedPath(b)));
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
