// Which files one side of a merge renamed.
import { findRenames, type RenameCandidate, type RenameOptions } from "../../diff/renames/find-renames.js";
import { basename, below } from "../../lib/fs/path.js";
import { HASHES } from "../../lib/object-id.js";
import type { MergeRun } from "../merge-run.js";
import { opposite, type Role, type Side } from "../sides.js";
import { countFolderMoves, type Move, mostCommon } from "./folder-moves.js";
import { areSame, type Layout, type Place } from "./layout.js";

interface Candidate extends RenameCandidate {
  readonly place: Place;
}

/** Nothing is searched unless the other side's work depends on where some file went. */
export async function renamesOf(run: MergeRun, layout: Layout, side: Side, contested: Place[]): Promise<Move[]> {
  const { emptyBlob } = HASHES[run.repo.objectFormat];
  /** Empty files are all alike, so they tell nothing. */
  const onlyIn = (places: readonly Place[], has: Role, lacks: Role): Candidate[] =>
    places.flatMap((place) => {
      const file = place.files[has];
      return file && !place.files[lacks] && file.id !== emptyBlob ? { ...file, place } : [];
    });
  const isWanted = ({ place }: Candidate): boolean =>
    place.parent.isTraced || !areSame(place.files.base, place.files[opposite(side)]);
  if (!onlyIn(contested, "base", side).some(isWanted)) return [];

  const postponed: Place[][] = [];
  for (const folder of layout.postponed[side]) postponed.push(await layout.readAll(folder));
  const deleted = onlyIn([contested, ...postponed].flat(), "base", side);
  const options = searchOptions(run, side, isWanted);
  const search = (groups: Place[][]): ReturnType<typeof findRenames<Candidate>> =>
    findRenames(deleted, onlyIn([contested, ...groups].flat(), side, "base"), options);

  const { renames, neededLimit, tied } = await search(postponed);
  if (neededLimit > 0) {
    const advice = `set renameLimit or merge.renameLimit to ${neededLimit} or more`;
    run.repo.context.warn("RENAMES_SKIPPED", `too many files to find those that were renamed and edited; ${advice}`);
  }
  // Between equally good new paths in postponed folders, git's choice follows no order that can be seen. An edit is not
  // carried to a path that is only a guess: the file counts as deleted, and so it is a conflict.
  const isInDoubt = (from: Candidate): boolean =>
    tied.has(from) && !areSame(from.place.files.base, from.place.files[opposite(side)]);
  if (postponed.length < 2 || !renames.some(({ from }) => isInDoubt(from))) return renames.map(asMove);
  const otherWay = new Map((await search(postponed.toReversed())).renames.map(({ from, to }) => [from, to.place]));
  return renames.filter(({ from, to }) => !isInDoubt(from) || otherWay.get(from) === to.place).map(asMove);
}

function searchOptions(run: MergeRun, side: Side, isWanted: (file: Candidate) => boolean): RenameOptions<Candidate> {
  const { objects } = run.repo;
  return {
    load: ({ id }) => objects.readBlob(id),
    threshold: run.strategy.minSimilarity,
    limit: run.strategy.renameLimit,
    signal: run.signal,
    isWanted,
    guessPaths: (exact) => {
      const counts = countFolderMoves(side, exact.map(asMove));
      const guesses = new Map([...counts].map(([folder, targets]) => [folder, mostCommon(targets)[0]]));
      return ({ place, path }) => {
        const folder = guesses.get(place.parent);
        return folder && below(folder.path, basename(path));
      };
    },
  };
}

function asMove({ from, to }: { from: Candidate; to: Candidate }): Move {
  return { from: from.place, to: to.place };
}
