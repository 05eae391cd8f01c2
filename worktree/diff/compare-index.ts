// The comparisons in which the index takes part.
import type { DiffFile, FilePair } from "../../diff/file-pair.js";
import type { IndexEntry } from "../../index/index-entry.js";
import { pacer } from "../../lib/async.js";
import { folderOf } from "../../lib/fs/path.js";
import { readCommitted } from "../status.js";
import { DiskFiles, type SideFile } from "./disk-files.js";
import type { DiffScope } from "./scope.js";
import type { SubmoduleRules } from "./submodule-rules.js";

export interface Comparison {
  readonly pairs: readonly FilePair<SideFile>[];
  /** Paths with a conflict in the index. */
  readonly unmerged: readonly string[];
}

const OURS = 2;

/** `git diff --staged`. An entry that is only announced is not there yet. */
export async function compareTreeWithIndex(scope: DiffScope, root: string): Promise<Comparison> {
  const [pairs, unmerged]: [FilePair[], string[]] = [[], []];
  for await (const { entry, committed } of besideTree(scope, root)) {
    if (entry?.stage) unmerged.push(entry.path);
    else addIfChanged(pairs, committed, entry?.intentToAdd ? undefined : entry);
  }
  return { pairs, unmerged };
}

/** `git diff <root>`, or without one `git diff --ours`. Only the files that the index names are looked for. */
export async function compareWithDisk(
  scope: DiffScope,
  root: string | undefined,
  submodules: SubmoduleRules,
): Promise<Comparison> {
  const disk = new DiskFiles(await scope.workTree(), submodules);
  const [pairs, unmerged]: [FilePair<SideFile>[], string[]] = [[], []];
  for await (const { entry, committed } of besideTree(scope, root)) {
    const file = entry && (await disk.fileOf(entry));
    if (root || !entry) addIfChanged(pairs, committed, file);
    else {
      if (entry.stage > 0) unmerged.push(entry.path);
      if (entry.stage === 0 || entry.stage === OURS)
        addIfChanged(pairs, entry.intentToAdd && file ? undefined : entry, file);
    }
  }
  const { unfiltered } = disk;
  if (unfiltered.length > 0)
    scope.repo.context.warn("FILTER_NOT_RUN", "compared without their filter, which is never run", unfiltered);
  return { pairs, unmerged };
}

function addIfChanged(pairs: FilePair<SideFile>[], before: DiffFile | undefined, after: SideFile | undefined): void {
  if (before?.id !== after?.id || before?.mode !== after?.mode || after?.isDirty) pairs.push({ before, after });
}

/** Each selected path of the index or the tree once, with what each has there. Of a conflict, our side if there is one. */
async function* besideTree(
  scope: DiffScope,
  root: string | undefined,
): AsyncGenerator<{ entry?: IndexEntry; committed?: DiffFile }> {
  const tree = await scope.workTree();
  const { entries } = tree.index;
  const { signal, onProgress } = scope.options;
  const { committed, unchangedFolders } = await readCommitted(tree, root);
  const pace = pacer(signal);
  for (let at = 0; at < entries.length; ) {
    let entry = entries[at];
    const { path } = entry;
    while (entries[++at]?.path === path) if (entries[at].stage === OURS) entry = entries[at];
    const isCached = unchangedFolders.has(folderOf(path)) && !entry.intentToAdd;
    const before = isCached ? entry : committed.get(path);
    committed.delete(path);
    await pace();
    if (await scope.selects(entry)) yield { entry, committed: before };
    onProgress?.({ done: at, total: entries.length });
  }
  for (const file of committed.values()) if (await scope.selects(file)) yield { committed: file };
}
