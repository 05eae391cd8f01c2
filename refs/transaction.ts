// Locks every ref, checks every ref, and only then changes any.
import { GitError } from "../lib/errors.js";
import { writable } from "../lib/host.js";
import { checkId, zeroId } from "../lib/object-id.js";
import { changeRefs, checkReflogOptions, logged, placeOf } from "./change-refs.js";
import type { RefDatabase } from "./ref-database.js";
import { RefView } from "./ref-view.js";
import type { NewValue, Peel, RefChange, RefPlace } from "./ref-writer.js";
import type { ReflogOptions } from "./reflog.js";

/** Options of `refs.update`. */
export interface UpdateRefOptions extends ReflogOptions {
  /** The id that the ref must have now, or `null` if it must not exist. Otherwise the update fails with `REF_CHANGED`. */
  expected?: string | null;
  /** With `false`, a symbolic ref is itself replaced or deleted, as with `--no-deref`. */
  follow?: boolean;
}

/** One step of a transaction. */
export interface RefUpdate extends UpdateRefOptions {
  /** In full, such as "refs/heads/main" or "HEAD". */
  name: string;
  /** The new id. `null` deletes the ref, and leaving it out only checks `expected`. */
  id?: string | null;
  /** In place of `id`: makes `name` itself a symbolic ref to this one, as `setSymbolicRef` does. */
  target?: string;
}

interface Step extends RefUpdate {
  /** The ref that changes. */
  readonly place: RefPlace;
  readonly value?: NewValue | null;
  /** The symbolic refs that lead to it, whose logs record the change too. */
  readonly through: RefPlace[];
}

interface StoredId {
  readonly id: string;
  readonly type: string;
  readonly peeled?: string;
}

export function updateRef(
  refs: RefDatabase,
  name: string,
  id: string | null,
  options?: UpdateRefOptions,
): Promise<void> {
  return transact(refs, [{ ...options, name, id }]);
}

/** Where an id may be that of a tag, `peel` is needed to store what git would. `updateRefs` passes it. */
export async function transact(refs: RefDatabase, updates: readonly RefUpdate[], peel?: Peel): Promise<void> {
  writable(refs.host);
  const before = await RefView.of(refs, updates.length);
  /** By path. */
  const owners = new Map<string, Step>();
  const steps: Step[] = [];
  const known = new Map<string, StoredId>();
  const examine = async (id: string): Promise<StoredId> => {
    const stored = known.get(id) ?? (await examineId(refs, id, peel));
    known.set(id, stored);
    return stored;
  };
  for (const update of updates) {
    const step = await plan(refs, before, update, examine);
    for (const { name, path } of [...step.through, step.place]) {
      if (owners.has(path)) throw new GitError("INVALID_ARGUMENT", `the transaction changes ${name} twice`);
      owners.set(path, step);
    }
    steps.push(step);
  }
  // A change to the current branch shows in HEAD's log too.
  const head = placeOf(refs, "HEAD");
  const now = !owners.has(head.path) && steps.some(({ target }) => !target) && (await refs.read("HEAD"));
  const current = now && "target" in now && owners.get(pathOf(refs, now.target));
  if (current && !current.target) current.through.push(head);

  const intents = steps.flatMap(({ place, value, through }) => [
    { place, value },
    ...through.map((passed) => ({ place: passed })),
  ]);
  await changeRefs(refs, intents, async (view) => {
    const changes: RefChange[] = [];
    for (const step of steps) {
      changes.push(...(step.target ? [await pointing(refs, view, step, owners)] : await moving(refs, view, step)));
    }
    return changes;
  });
}

/** A name that cannot be written has no path. */
function pathOf(refs: RefDatabase, name: string): string {
  try {
    return placeOf(refs, name).path;
  } catch {
    return "";
  }
}

async function plan(
  refs: RefDatabase,
  view: RefView,
  update: RefUpdate,
  examine: (id: string) => Promise<StoredId>,
): Promise<Step> {
  const { format } = refs;
  const { name, target } = update;
  const [id, expected] = [update.id, update.expected].map((given) =>
    given == null ? given : given === zeroId(format) ? null : checkId(given, format),
  );
  const named = placeOf(refs, name);
  checkReflogOptions(refs, update);
  if (target !== undefined) {
    placeOf(refs, target);
    if (id !== undefined) throw new GitError("INVALID_ARGUMENT", `the update of ${name} has both an id and a target`);
    if (named.local === "HEAD" && !target.startsWith("refs/")) {
      throw new GitError("INVALID_ARGUMENT", `HEAD can point only to a ref under refs/, not to ${target}`);
    }
    return { ...update, expected, follow: false, place: named, value: { target }, through: [] };
  }
  if (id === undefined && expected === undefined) {
    throw new GitError("INVALID_ARGUMENT", `the update of ${name} needs an id, null to delete it, or expected`);
  }
  const passed = new Set<string>();
  const last = update.follow === false ? name : (await view.follow(name, passed)).name;
  const place = last === name ? named : placeOf(refs, last);
  if (id === null && place.local === "HEAD") throw new GitError("INVALID_ARGUMENT", "HEAD cannot be deleted");
  const value = id == null ? id : valueFor(place, await examine(id));
  return { ...update, id, expected, place, value, through: [...passed].map((each) => placeOf(refs, each)) };
}

/** Refuses an object that is missing. */
export async function examineId(refs: RefDatabase, id: string, peel?: Peel): Promise<StoredId> {
  const type = await refs.typeOf(id);
  return { id, type, peeled: type === "tag" ? await peel?.(id) : id };
}

/** Refuses an object of a type that this ref cannot hold. */
export function valueFor(place: RefPlace, { id, type, peeled }: StoredId): NewValue {
  if (type !== "commit" && /^(?:HEAD$|refs\/heads\/)/.test(place.local)) {
    throw new GitError("WRONG_OBJECT_TYPE", `${place.name} must hold a commit, and ${id} is a ${type}`);
  }
  return { id, peeled };
}

/** Where the step's ref leads now. Refuses what the step did not expect. */
async function check(view: RefView, step: Step): Promise<{ name: string; id: string | null }> {
  const { name, expected } = step;
  const now = await view.follow(name);
  if (step.follow !== false && now.name !== step.place.name) {
    throw new GitError("REF_CHANGED", `${name} now leads to ${now.name}`);
  }
  if (expected !== undefined && expected !== now.id) {
    const message = `${name} is ${now.id ?? "absent"}, but was expected to be ${expected ?? "absent"}`;
    throw new GitError("REF_CHANGED", message);
  }
  return now;
}

async function moving(refs: RefDatabase, view: RefView, step: Step): Promise<RefChange[]> {
  const { id, place, value, through } = step;
  const now = await check(view, step);
  if (id === undefined) return [];
  const record = (where: RefPlace): RefChange => logged(refs, where, step, { from: now.id, to: id });
  const staysAsItIs = id === now.id && now.name === place.name;
  return [...(staysAsItIs ? [] : [{ ...(id ? record(place) : { place }), value }]), ...through.map(record)];
}

/** As in git, only a message makes a log entry. Otherwise the old value is not read, so a broken one can be replaced. */
async function pointing(
  refs: RefDatabase,
  view: RefView,
  step: Step,
  owners: ReadonlyMap<string, Step>,
): Promise<RefChange> {
  const { place, value } = step;
  // The way to an id, as it will be after the whole transaction.
  const passed = new Set([place.path]);
  let end: NewValue | null | undefined = value;
  while (end && "target" in end) {
    const next = placeOf(refs, end.target);
    if (passed.has(next.path))
      throw new GitError("INVALID_ARGUMENT", `${place.name} would lead to itself, or in a loop`);
    passed.add(next.path);
    const owner = owners.get(next.path);
    end = owner?.place.path === next.path && owner.value !== undefined ? owner.value : await view.read(next.name);
  }
  const to = step.message ? end?.id : undefined;
  const now = to || step.expected !== undefined ? await check(view, step) : undefined;
  return { ...(to && now ? logged(refs, place, step, { from: now.id, to }) : { place }), value };
}
