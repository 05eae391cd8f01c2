// Brings the versions of each renamed file together at its new path, so that every path can then be settled alone.
import { isRegular } from "../../lib/file-mode.js";
import { compareText } from "../../lib/text.js";
import { mergeFile, type PlacedVersion } from "../content/merge-file.js";
import type { MergeRun } from "../merge-run.js";
import { opposite, SIDES, type Side } from "../sides.js";
import { type Move, planFolderMoves } from "./folder-moves.js";
import { areSame, type Layout, type Place } from "./layout.js";
import { renamesOf } from "./side-renames.js";

/** Returns the paths for which a folder's rename could not be followed. */
export async function followRenames(run: MergeRun, layout: Layout): Promise<string[]> {
  const contested = [...layout.places];
  const renames = {
    ours: await renamesOf(run, layout, "ours", contested),
    theirs: await renamesOf(run, layout, "theirs", contested),
  };
  const undecided = run.strategy.directoryRenames ? await followFolders(run, layout, renames) : [];
  const targets = new Map<Place, Partial<Record<Side, Place>>>();
  for (const side of SIDES)
    for (const { from, to } of renames[side]) targets.set(from, { ...targets.get(from), [side]: to });
  for (const [from, { ours, theirs }] of [...targets].sort(([a], [b]) => compareText(a.path, b.path))) {
    await run.pace();
    if (ours && theirs) await followBoth(run, from, ours, theirs);
    else if (ours) await followOne(run, "ours", { from, to: ours });
    else if (theirs) await followOne(run, "theirs", { from, to: theirs });
  }
  return undecided;
}

/** Moves added files, and makes the renames that led to them lead to their new places. */
async function followFolders(run: MergeRun, layout: Layout, renames: Record<Side, Move[]>): Promise<string[]> {
  const { moves, undecided } = await planFolderMoves(layout, renames);
  for (const side of SIDES) {
    for (const { from, to } of moves[side]) {
      to.files[side] = from.files[side];
      from.files[side] = undefined;
      if (run.strategy.directoryRenames === "conflict") to.dispute = "location";
    }
    const moved = new Map(moves[side].map(({ from, to }) => [from, to]));
    renames[side] = renames[side].map(({ from, to }) => ({ from, to: moved.get(to) ?? to }));
  }
  return undecided;
}

async function followBoth(run: MergeRun, from: Place, ourPlace: Place, theirPlace: Place): Promise<void> {
  const { base } = from.files;
  if (ourPlace === theirPlace) {
    // The sides agree on the path, so markers have no need to name it.
    ourPlace.files.base = base && { ...base, path: ourPlace.path };
    from.files.base = undefined;
    return;
  }
  for (const place of [from, ourPlace, theirPlace]) place.dispute = "rename/rename";
  const [ours, theirs] = [versionAt(ourPlace, "ours"), versionAt(theirPlace, "theirs")];
  if (!ours || !theirs) return;
  // Both new paths get the edits of both sides. What cannot be merged by lines stays as each side has it.
  const { mode, id, conflict } = await mergeFile(run, from.path, { base, ours, theirs }, true);
  ourPlace.files.ours = { ...ours, mode, id };
  if (!conflict || !areSame(ours, { mode, id })) theirPlace.files.theirs = { ...theirs, mode, id };
}

async function followOne(run: MergeRun, side: Side, { from, to }: Move): Promise<void> {
  const other = opposite(side);
  const { base, [other]: stayed } = from.files;
  const [renamed, newcomer] = [versionAt(to, side), to.files[other]];
  if (!renamed) return;
  from.files.base = undefined;
  if (!stayed) {
    to.dispute = "rename/delete";
    if (!newcomer) to.files.base = base;
  } else if (isRegular(stayed.mode) !== isRegular(renamed.mode)) {
    // The other side put something else in the file's place, which stays there.
    to.files.base = base;
    if (!newcomer) to.dispute = "rename/delete";
  } else if (newcomer) {
    // The renamed file is merged by itself first, and then meets the other side's new file as if both were added.
    to.files[side] = await mergeBeforeMeeting(run, from.path, side, { base, renamed, stayed }, to);
    from.files[other] = undefined;
    // Where both added the same file, git takes ours. That would drop our edit if the rename is theirs, so then it is
    // left to conflict. A merged base has to be git's in any case.
    if (areSame(renamed, newcomer) && (side === "ours" || run.depth > 0)) to.files.theirs = to.files.ours;
  } else {
    to.files.base = base;
    to.files[other] = stayed;
    from.files[other] = undefined;
  }
}

/** With the path of that place, even if it came there by following a folder. */
function versionAt({ files, path }: Place, side: Side): PlacedVersion | undefined {
  return files[side] && { ...files[side], path };
}

async function mergeBeforeMeeting(
  run: MergeRun,
  path: string,
  side: Side,
  { base, renamed, stayed }: { base: PlacedVersion | undefined; renamed: PlacedVersion; stayed: PlacedVersion },
  to: Place,
): Promise<PlacedVersion> {
  const [ours, theirs] = side === "ours" ? [renamed, stayed] : [stayed, renamed];
  const { mode, id, conflict } = await mergeFile(run, path, { base, ours, theirs }, true);
  // Nothing later would notice, if the newcomer happened to be the same.
  if (conflict) to.dispute ??= "add/add";
  return { ...renamed, mode, id };
}
