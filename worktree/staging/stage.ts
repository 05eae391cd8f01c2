import type { IndexDraft } from "../../index/index-draft.js";
import type { IndexEntry } from "../../index/index-entry.js";
import { pacer } from "../../lib/async.js";
import { GitError } from "../../lib/errors.js";
import { isRegular, Mode } from "../../lib/file-mode.js";
import type { FileStat } from "../../lib/fs/file-system.js";
import { joinNative } from "../../lib/fs/native-path.js";
import { normalize, relativeTo } from "../../lib/fs/path.js";
import { zeroId } from "../../lib/object-id.js";
import type { Progress } from "../../lib/progress.js";
import { inBatch } from "../../odb/batch.js";
import type { ObjectDatabase } from "../../odb/object-database.js";
import { writeContent } from "../../odb/write-content.js";
import { type Repo, requireWorkTree } from "../../repo/repo.js";
import { openNested } from "../../repo/submodules.js";
import { ChangeDetector, toIndexStat } from "../file-changes.js";
import { IgnoreRules } from "../rules/ignore-rules.js";
import { Pathspec } from "../rules/pathspec.js";
import { isRepository, listUntracked } from "../untracked.js";
import { foldersAbove, slashedPath, WorkTree } from "../work-tree.js";
import { changeIndex } from "./edit-index.js";
import { newEntry } from "./index-editor.js";
import { convertForStaging, needsFilter, readForStaging } from "./staged-content.js";

/** Options of `stage`. */
export interface StageOptions {
  /** Also stages what the ignore rules match, as with `git add --force`. */
  force?: boolean;
  /** The folder that `paths` start from. Default: the root. */
  subfolder?: string;
  /** Stops the work, and leaves the index as it was. */
  signal?: AbortSignal;
  /** Called after each path. */
  onProgress?: (progress: Progress) => void;
}

export async function stage(repo: Repo, paths: readonly string[], options: StageOptions = {}): Promise<void> {
  const { force, subfolder = "", signal, onProgress } = options;
  requireWorkTree(repo);
  if (!Array.isArray(paths) || paths.some((path) => typeof path !== "string")) {
    throw new GitError("INVALID_ARGUMENT", 'paths must be a list, such as ["."]');
  }
  if (paths.length === 0) return;
  const pathspec = new Pathspec(repo, paths, subfolder);
  await changeIndex(repo, async ({ original, draft }) => {
    const tree = new WorkTree(repo, original);
    const selects = tree.selector(pathspec);
    const selected = new Set<string>();
    for (const entry of original.entries) {
      // In this order, a pathspec that names a file assumed to be unchanged still counts as matched.
      if (!entry.skipWorktree && (await selects(slashedPath(entry))) && !entry.assumeUnchanged)
        selected.add(entry.path);
    }
    for (const { path, kind } of await listUntracked(tree, { pathspec, includeIgnored: force, signal })) {
      if (kind !== "other") selected.add(path.replace(/\/$/, ""));
    }
    for (const text of pathspec.unmatched) await explainUnmatched(tree, text, subfolder, force);

    const pace = pacer(signal);
    let done = 0;
    await inBatch(repo.objects, async (batched) => {
      const stager = new Stager(tree, draft, batched);
      for (const path of selected) {
        await pace();
        await stager.stage(path);
        onProgress?.({ done: ++done, total: selected.size });
      }
    });
  });
}

class Stager {
  readonly #changes: ChangeDetector;

  constructor(
    private readonly tree: WorkTree,
    private readonly draft: IndexDraft,
    private readonly batched: ObjectDatabase,
  ) {
    this.#changes = new ChangeDetector(tree);
  }

  async stage(path: string): Promise<void> {
    const { tree, draft } = this;
    const staged = tree.tracked(path);
    const stat = await tree.stat(path);
    if (stat?.kind === "other") throw new GitError("UNSUPPORTED", `'${path}' is neither a file nor a symlink`);
    const entry =
      stat && (await (stat.kind === "directory" ? this.#folder(path, stat, staged) : this.#file(path, stat, staged)));
    if (entry) draft.put(entry);
    else draft.drop(path);
  }

  async #file(path: string, stat: FileStat, staged: IndexEntry | undefined): Promise<IndexEntry> {
    const { tree } = this;
    const { repo } = tree;
    const mode = tree.modeOf(stat, staged);
    const settled = staged?.stage === 0 && !staged.intentToAdd && isRegular(staged.mode) === isRegular(mode) && staged;
    if (settled && settled.mode === mode && this.#changes.isClean(settled, stat)) return settled;
    // Made first, so that an unsafe path is refused before anything is stored for it.
    const entry = newEntry(repo, path, mode, zeroId(repo.objectFormat), toIndexStat(stat));
    if (settled && isRegular(mode) && needsFilter(tree, await tree.conversionOf(path))) {
      if (!(await this.#changes.contentDiffers(settled, stat))) return { ...entry, id: settled.id };
    }
    const content = await readForStaging(tree, path, stat);
    const blob = isRegular(mode) ? await convertForStaging(tree, path, content) : content;
    // A batch would have to hold all of a file that is large enough to stream.
    const objects = "data" in blob ? this.batched : repo.objects;
    return { ...entry, id: await writeContent(objects, blob) };
  }

  /** A nested repository is staged as its HEAD. A submodule that is not checked out stays as it is. */
  async #folder(path: string, stat: FileStat, staged: IndexEntry | undefined): Promise<IndexEntry | undefined> {
    const { tree } = this;
    const nested = (await isRepository(tree, path)) && (await openNested(tree.repo, path));
    const id = nested && (await nested.refs.resolve("HEAD"));
    if (id && nested.objectFormat === tree.repo.objectFormat)
      return newEntry(tree.repo, path, Mode.gitlink, id, toIndexStat(stat));
    if (staged?.mode === Mode.gitlink) return staged;
    if (!nested) return undefined;
    throw new GitError(
      "NO_COMMITS",
      `the nested repository '${path}' has no ${tree.repo.objectFormat} commit checked out`,
    );
  }
}

/** A pathspec that selects nothing is a mistake, unless it names a folder with nothing to stage. */
async function explainUnmatched(tree: WorkTree, text: string, subfolder: string, force?: boolean): Promise<void> {
  const path = text === ":/" ? "" : relativeTo(tree.root, normalize(joinNative(tree.absolute(subfolder), text)));
  const stat = path === undefined ? undefined : await tree.stat(path);
  if (path !== undefined && tree.tracked(path)?.skipWorktree) {
    throw new GitError("INVALID_ARGUMENT", `'${text}' is outside the sparse checkout`);
  }
  if (path && stat && !force && (await isIgnored(tree, path, stat.kind === "directory"))) {
    throw new GitError("INVALID_ARGUMENT", `'${text}' is ignored; pass force to stage it`);
  }
  if (stat?.kind === "directory") return;
  throw new GitError("PATH_NOT_FOUND", `the pathspec '${text}' matches no file that this repository can track`);
}

async function isIgnored(tree: WorkTree, path: string, isFolder: boolean): Promise<boolean> {
  let rules = await IgnoreRules.outer(tree.repo);
  for (const folder of foldersAbove(path)) {
    if (folder !== "" && rules.ignores(folder, true)) return true;
    rules = rules.with(folder && `${folder}/`, await tree.ignoreFileIn(folder));
  }
  return rules.ignores(path, isFolder);
}
