// A folder that one side removed counts as renamed to wherever most of its files went, and what the other side added
// to it goes there too: https://git-scm.com/docs/directory-rename-detection
import { groupBy } from "../../diff/renames/find-renames.js";
import { basename, below } from "../../lib/fs/path.js";
import { opposite, SIDES, type Side } from "../sides.js";
import { type Folder, isRemovedBy, type Layout, type Place } from "./layout.js";

export interface Move {
  readonly from: Place;
  readonly to: Place;
}

export interface FolderMoves {
  /** Of each side, the added files that have to follow a folder. */
  readonly moves: Record<Side, Move[]>;
  /** Folders that went to several places in equal parts, and files that cannot follow theirs. */
  readonly undecided: string[];
}

/** For each folder that the side removed, how many of its files went to each other folder. */
export function countFolderMoves(side: Side, renames: readonly Move[]): Map<Folder, Map<Folder, number>> {
  const counts = new Map<Folder, Map<Folder, number>>();
  const count = (from: Folder, to: Folder): void => {
    const targets = counts.get(from) ?? new Map<Folder, number>();
    counts.set(from, targets.set(to, (targets.get(to) ?? 0) + 1));
  };
  for (const rename of renames) {
    let [from, to] = [rename.from.parent, rename.to.parent];
    if (isRemovedBy(side, from)) count(from, to);
    // If a/x/file became b/x/file, that also speaks for a having become b.
    while (from.parent?.isTraced && to.parent && basename(from.path) === basename(to.path)) {
      [from, to] = [from.parent, to.parent];
      if (from.strandsFiles && isRemovedBy(side, from)) count(from, to);
    }
  }
  return counts;
}

/** Several, if they tie. */
export function mostCommon(counts: ReadonlyMap<Folder, number>): Folder[] {
  const most = [...counts.values()].reduce((a, b) => Math.max(a, b));
  return [...counts.keys()].filter((folder) => counts.get(folder) === most);
}

export async function planFolderMoves(layout: Layout, renames: Record<Side, Move[]>): Promise<FolderMoves> {
  const plan: FolderMoves = { moves: { ours: [], theirs: [] }, undecided: [] };
  const [ours, theirs] = SIDES.map((side) => renamedFolders(side, renames[side], plan.undecided));
  for (const folder of [...ours.keys()]) if (theirs.delete(folder)) ours.delete(folder);
  const renamed = { ours, theirs };
  const [ourFiles, theirFiles] = SIDES.map((side) =>
    groupBy(strandedFiles(layout, side, renamed[opposite(side)]), ({ newPath }) => newPath),
  );
  const byNewPath = { ours: ourFiles, theirs: theirFiles };
  for (const side of SIDES) {
    for (const [newPath, rivals] of byNewPath[side]) {
      // A file stays if its own side renamed the folder that it would go to, or if the other side's files come to it.
      const moving = rivals.filter(
        ({ place, newFolder }) => !renamed[side].has(newFolder) && !byNewPath[opposite(side)].has(place.path),
      );
      if (moving.length === 0) continue;
      const to = await layout.placeAt(newPath);
      const isTaken = to.folder?.trees[side] || to.files[side] || to.files.base;
      if (isTaken || rivals.length > 1) for (const { place } of moving) plan.undecided.push(place.path);
      else plan.moves[side].push({ from: moving[0].place, to });
    }
  }
  return plan;
}

function renamedFolders(side: Side, renames: readonly Move[], undecided: string[]): Map<Folder, Folder> {
  const renamed = new Map<Folder, Folder>();
  for (const [folder, targets] of countFolderMoves(side, renames)) {
    if (!folder.isTraced) continue;
    const best = mostCommon(targets);
    if (best.length === 1) renamed.set(folder, best[0]);
    else undecided.push(folder.path);
  }
  return renamed;
}

/** The files that a side added beneath a renamed folder. The nearest such folder counts. */
function* strandedFiles(
  layout: Layout,
  side: Side,
  renamed: ReadonlyMap<Folder, Folder>,
): Generator<{ place: Place; newFolder: Folder; newPath: string }> {
  for (const place of renamed.size > 0 ? layout.places : []) {
    if (!place.files[side] || place.files.base) continue;
    let folder: Folder | undefined = place.parent;
    while (folder && !renamed.has(folder)) folder = folder.parent;
    const newFolder = folder && renamed.get(folder);
    if (folder && newFolder)
      yield { place, newFolder, newPath: below(newFolder.path, place.path.slice(folder.path.length + 1)) };
  }
}
