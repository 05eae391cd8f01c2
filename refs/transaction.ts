// Locks every ref, checks every ref, and only then changes any.
import { GitError } from "../lib/errors.js";
import { type PendingFile, type PendingFiles, writing } from "../lib/fs/lock-file.js";
import { writable } from "../lib/host.js";
import { checkId, zeroId } from "../lib/object-id.js";
import { serializePackedRefs } from "./files/packed-refs.js";
import {
  checkReflogOptions,
  lockRef,
  logChange,
  makeRoom,
  pruneFolders,
  type ReflogOptions,
  refFile,
  sharedRefs,
} from "./files/ref-files.js";
import type { RefDatabase } from "./ref-database.js";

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
}

interface Step extends RefUpdate {
  /** The ref whose file changes. */
  readonly last: string;
  /** The symbolic refs that lead to it, whose logs record the change too. */
  readonly through: string[];
  oldId?: string | null;
  /** Of `last`. Left out once it is known that its file need not change. */
  lock?: PendingFile;
}

export function updateRef(
  refs: RefDatabase,
  name: string,
  id: string | null,
  options?: UpdateRefOptions,
): Promise<void> {
  return transact(refs, [{ ...options, name, id }]);
}

export async function transact(refs: RefDatabase, updates: readonly RefUpdate[]): Promise<void> {
  const { host } = refs;
  const fs = writable(host);
  const owners = new Map<string, Step>();
  const steps: Step[] = [];
  for (const update of updates) {
    const step = await plan(refs, update);
    for (const name of [...step.through, step.last]) {
      if (owners.has(name)) throw new GitError("INVALID_ARGUMENT", `the transaction changes ${name} twice`);
      owners.set(name, step);
    }
    steps.push(step);
  }
  // A change to the current branch shows in HEAD's log too.
  const head = await refs.read("HEAD");
  const current = head && "target" in head && !owners.has("HEAD") && owners.get(head.target);
  if (current) {
    owners.set("HEAD", current);
    current.through.push("HEAD");
  }
  for (const { last, id } of steps) if (id || !(await refs.read(last))) await makeRoom(refs, last, owners);

  const files = steps.map(({ last }) => refFile(refs, last));
  // In one order for every writer, so that two never wait for each other.
  const inOrder = [...owners].sort(([a], [b]) => (refFile(refs, a).path < refFile(refs, b).path ? -1 : 1));
  try {
    await writing(host, async (pending) => {
      for (const [name, step] of inOrder) {
        const lock = await lockRef(refs, pending, name, name === step.last ? step.id : null);
        if (name === step.last) step.lock = lock;
      }
      for (const step of steps) await check(refs, step);
      await apply(refs, pending, steps);
    });
  } finally {
    for (const file of files) await pruneFolders(fs, file);
  }
}

async function plan(refs: RefDatabase, update: RefUpdate): Promise<Step> {
  const { format, typeOf } = refs;
  const [id, expected] = [update.id, update.expected].map((given) =>
    given == null ? given : given === zeroId(format) ? null : checkId(given, format),
  );
  refFile(refs, update.name);
  if (id === undefined && expected === undefined) {
    throw new GitError("INVALID_ARGUMENT", `the update of ${update.name} needs an id, null to delete it, or expected`);
  }
  checkReflogOptions(refs, update);
  const through = new Set<string>();
  const last = update.follow === false ? update.name : (await refs.follow(update.name, through)).name;
  const { local } = refFile(refs, last);
  if (id === null && local === "HEAD") throw new GitError("INVALID_ARGUMENT", "HEAD cannot be deleted");
  const type = id && (await typeOf(id));
  if (type && type !== "commit" && /^(?:HEAD$|refs\/heads\/)/.test(local)) {
    throw new GitError("WRONG_OBJECT_TYPE", `${last} must hold a commit, and ${id} is a ${type}`);
  }
  return { ...update, id, expected, last, through: [...through] };
}

async function check(refs: RefDatabase, step: Step): Promise<void> {
  const { name, expected, last } = step;
  const now = await refs.follow(name);
  if (step.follow !== false && now.name !== last) throw new GitError("REF_CHANGED", `${name} now leads to ${now.name}`);
  if (expected !== undefined && expected !== now.id) {
    throw new GitError(
      "REF_CHANGED",
      `${name} is ${now.id ?? "absent"}, but was expected to be ${expected ?? "absent"}`,
    );
  }
  step.oldId = now.id;
  if (step.id === now.id && now.name === last) step.lock = undefined;
}

async function apply(refs: RefDatabase, pending: PendingFiles, steps: readonly Step[]): Promise<void> {
  const { fs } = pending;
  const deleted = steps.filter(({ id, lock }) => id === null && lock).map(({ last }) => refFile(refs, last));
  const backend = sharedRefs(refs);
  const { packedPath } = backend;
  // Held to the end, or a `git pack-refs` could pack a loose ref that is about to go.
  if (deleted.length > 0) await pending.lock(packedPath);
  const packed = deleted.length > 0 && (await backend.readPacked());

  for (const step of steps) {
    const { id, oldId = null, last, through, lock } = step;
    if (id === undefined) continue;
    for (const name of id && lock ? [last, ...through] : through) await logChange(refs, name, oldId, id, step);
  }
  for (const { id, lock } of steps) if (id) await lock?.commit();
  if (!packed) return;
  // The packed copy goes first, or an old value would show through for a moment.
  const names = new Set(deleted.map(({ local }) => local));
  // Git warns of an empty file, so there is always a header.
  const traits = packed.traits ?? [];
  const kept = packed.refs.filter(({ name }) => !names.has(name));
  if (kept.length < packed.refs.length) await pending.replace(packedPath, serializePackedRefs({ traits, refs: kept }));
  for (const path of deleted.flatMap((file) => [file.path, file.logPath])) {
    if ((await fs.stat(path))?.kind !== "directory") await fs.remove(path);
  }
}
