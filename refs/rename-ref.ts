import { GitError } from "../lib/errors.js";
import { relativeTo } from "../lib/fs/path.js";
import { changeRefs, checkReflogOptions, logged, type Move, placeOf, usesReftable } from "./change-refs.js";
import type { RefDatabase } from "./ref-database.js";
import type { NewValue, Peel, RefChange, RefPlace } from "./ref-writer.js";
import type { ReflogOptions } from "./reflog.js";
import { examineId, valueFor } from "./transaction.js";

export interface Renaming {
  readonly from: string;
  readonly to: string;
  /** The HEAD of every worktree. Those on the ref go with it. */
  readonly heads: readonly string[];
  readonly peel: Peel;
}

/** Gives a ref and its log another name. The HEADs on it are locked throughout, so nothing is committed to a gap. */
export async function renameStoredRef(refs: RefDatabase, renaming: Renaming, options: ReflogOptions): Promise<void> {
  const [from, to] = [placeOf(refs, renaming.from), placeOf(refs, renaming.to)];
  checkReflogOptions(refs, options);
  const stored = await refs.read(from.name);
  if (!stored) throw new GitError("UNKNOWN_REVISION", `there is no ref ${from.name}`);
  if (!("id" in stored)) {
    throw new GitError("INVALID_ARGUMENT", `${from.name} is a symbolic ref, which cannot be renamed`);
  }
  if (from.local === "HEAD") throw new GitError("INVALID_ARGUMENT", "HEAD cannot be renamed");
  await checkFree(refs, to);
  const { id } = stored;
  const value = valueFor(to, await examineId(refs, id, renaming.peel));
  const gone: Move = { from: id, to: null };
  const back: Move = { from: null, to: id };
  // Git logs a rename differently in each format.
  const arrival = {
    ...logged(refs, to, options, ...(usesReftable(refs) ? [gone, back] : [{ from: id, to: id }])),
    value,
  };

  const ownHead = placeOf(refs, "HEAD").path;
  const heads: RefChange[] = [];
  for (const place of renaming.heads.map((name) => placeOf(refs, name))) {
    const moves = place.path === ownHead ? [gone, back] : [back];
    heads.push({ ...logged(refs, place, options, ...moves), value: { target: to.name } });
  }
  const affected = await headsOn(refs, from, heads);
  const isNested = relativeTo(from.path, to.path) !== undefined || relativeTo(to.path, from.path) !== undefined;
  if (!isNested || usesReftable(refs)) return move(refs, from, arrival, affected);
  await changeRefs(refs, affected, async () => {
    const following = await headsOn(refs, from, affected);
    await moveInTwoSteps(refs, from, arrival, id);
    return following;
  });
}

type Arrival = RefChange & { readonly value: NewValue };

async function checkFree(refs: RefDatabase, { name }: RefPlace): Promise<void> {
  if (await refs.read(name)) throw new GitError("ALREADY_EXISTS", `${name} exists already`);
}

async function headsOn(refs: RefDatabase, { name }: RefPlace, heads: readonly RefChange[]): Promise<RefChange[]> {
  const values = await Promise.all(heads.map(({ place }) => refs.read(place.name)));
  return heads.filter((_, n) => values[n] && "target" in values[n] && values[n].target === name);
}

function move(refs: RefDatabase, from: RefPlace, arrival: Arrival, heads: readonly RefChange[] = []): Promise<void> {
  const departure = { place: from, value: null, makesWay: true };
  return changeRefs(refs, [arrival, departure, ...heads], async () => {
    const now = await refs.read(from.name);
    if (!now || !("id" in now) || !("id" in arrival.value) || now.id !== arrival.value.id) {
      throw new GitError("REF_CHANGED", `${from.name} changed while it was being renamed`);
    }
    await checkFree(refs, arrival.place);
    return [{ ...arrival, logFrom: from }, ...(await headsOn(refs, from, heads)), departure];
  });
}

/** Two files cannot have these names at once, so a third keeps the commit and the log safe from a crash in between. */
async function moveInTwoSteps(refs: RefDatabase, from: RefPlace, arrival: Arrival, id: string): Promise<void> {
  const { value } = arrival;
  const keeper = placeOf(refs, `refs/renaming/${id}-${Math.random().toString(36).slice(2)}`);
  await move(refs, from, { place: keeper, value });
  try {
    await move(refs, keeper, arrival);
  } catch (error) {
    await move(refs, keeper, { place: from, value });
    throw error;
  }
}
