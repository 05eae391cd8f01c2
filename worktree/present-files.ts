import { pacer } from "../lib/async.js";
import { Mode } from "../lib/file-mode.js";
import type { FileStat } from "../lib/fs/file-system.js";
import { enforce } from "../lib/limits.js";
import { compareText } from "../lib/text.js";
import type { Repo } from "../repo/repo.js";
import { openNested } from "../repo/submodules.js";
import { isRepository, listUntracked } from "./untracked.js";
import { slashedPath, WorkTree } from "./work-tree.js";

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
    const untracked = (await listUntracked(tree, { signal })).map(({ path }) => path);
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
