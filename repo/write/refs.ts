// The changes to refs that are more than new ids.

import { concat, LF, NO_BYTES } from "../../lib/bytes.js";
import { GitError, hasCode } from "../../lib/errors.js";
import { readFile } from "../../lib/file-system.js";
import { writable } from "../../lib/host.js";
import { writing } from "../../lib/lock-file.js";
import { relativeTo } from "../../lib/path.js";
import { compareText } from "../../lib/text.js";
import { type PackedRef, serializePackedRefs } from "../../refs/packed-refs.js";
import {
  checkReflogOptions,
  lockRef,
  logChange,
  makeRoom,
  pruneFolders,
  type ReflogOptions,
  refFile,
  sharedRefs,
} from "../../refs/ref-files.js";
import { displayName, isPerWorktree, isRefPath } from "../../refs/ref-name.js";
import type { RefUpdate } from "../../refs/transaction.js";
import { checkCall } from "../check-call.js";
import { peelTags } from "../peel.js";
import { type Repository, unreplaced } from "../repository.js";
import { checkBranchIsFree, worktreesOf } from "../unfinished.js";
import { editConfig } from "./edit-config.js";

/** Whether a ref can have this full name: it passes `git check-ref-format` and is under `refs/`, or is one like HEAD. */
export function isValidRefName(name: string): boolean {
  return isRefPath(name);
}

/** Makes `name` point to the ref `target`, which need not exist yet. As in git, only a `message` makes a log entry. */
export async function setSymbolicRef(
  repo: Repository,
  name: string,
  target: string,
  options: ReflogOptions = {},
): Promise<void> {
  checkCall(repo, options);
  const { refs, context } = repo;
  const { local } = refFile(refs, name);
  refFile(refs, target);
  checkReflogOptions(refs, options);
  if (local === "HEAD" && !target.startsWith("refs/")) {
    throw new GitError("INVALID_ARGUMENT", `HEAD can point only to a ref under refs/, not to ${target}`);
  }
  const passed = new Set<string>();
  const end = await refs.follow(target, passed);
  if (passed.add(end.name).has(name)) throw new GitError("INVALID_ARGUMENT", `${name} would lead to itself`);
  await makeRoom(refs, name);
  await writing(context, async (pending) => {
    const lock = await lockRef(refs, pending, name, `ref: ${target}`);
    if (options.message && end.id) await logChange(refs, name, (await refs.follow(name)).id, end.id, options);
    await lock.commit();
  });
}

/** Renames a ref with its log. A branch takes along its config, and the HEAD of each worktree that is on it. */
export async function renameRef(
  repo: Repository,
  from: string,
  to: string,
  options: ReflogOptions = {},
): Promise<void> {
  checkCall(repo, options);
  const { refs, context } = repo;
  const source = refFile(refs, from);
  refFile(refs, to);
  const value = await refs.read(from);
  if (!value) throw new GitError("UNKNOWN_REVISION", `there is no ref ${from}`);
  if (!("id" in value)) throw new GitError("INVALID_ARGUMENT", `${from} is a symbolic ref, which cannot be renamed`);
  if (await refs.read(to)) throw new GitError("ALREADY_EXISTS", `${to} exists already`);
  await checkBranchIsFree(repo, from);
  const { id } = value;
  const isBranch = [from, to].every((name) => name.startsWith("refs/heads/"));
  const logged = { ...options, message: options.message ?? `${isBranch ? "Branch" : "Ref"}: renamed ${from} to ${to}` };
  const history = (await readFile(context, source.logPath)) ?? NO_BYTES;
  // The log is gone for a moment, so a copy waits where git leaves its own after a crash.
  const savedLog = `${repo.commonDir}/logs/refs/.tmp-renamed-log`;
  if (history.length > 0) await writing(context, (pending) => pending.replace(savedLog, history));
  try {
    await moveRef(repo, { from, to, id, history }, logged);
  } catch (error) {
    if (await context.fs.stat(source.logPath)) await writable(context).remove(savedLog);
    throw error;
  }
  await writable(context).remove(savedLog);

  for (const { head } of await worktreesOf(repo)) {
    const now = await refs.read(head);
    if (now && "target" in now && now.target === from) await setSymbolicRef(repo, head, to, logged);
  }
  if (isBranch && (await repo.reloadConfig()).subsections("branch").includes(displayName(from))) {
    await editConfig(repo, (config) =>
      config.renameSection(`branch.${displayName(from)}`, `branch.${displayName(to)}`),
    );
  }
}

async function moveRef(
  repo: Repository,
  { from, to, id, history }: { from: string; to: string; id: string; history: Uint8Array },
  logged: ReflogOptions,
): Promise<void> {
  const { refs } = repo;
  const removal = { ...logged, name: from, id: null, expected: id, follow: false };
  const creation = (name: string): RefUpdate => ({ ...logged, name, id, expected: null, follow: false });

  if (relativeTo(from, to) === undefined && relativeTo(to, from) === undefined) {
    await refs.transaction([creation(to), removal]);
  } else {
    // The two names cannot exist at once, so a third keeps the commit safe from a crash in between.
    const keeper = `refs/renaming/${id}`;
    await refs.transaction([{ name: keeper, id }, removal]);
    const release = { name: keeper, id: null };
    try {
      await refs.transaction([creation(to), release]);
    } catch (error) {
      await refs.transaction([creation(from), release]);
      await restoreLog(repo, from, history);
      throw error;
    }
  }
  await restoreLog(repo, to, history, () => logChange(refs, to, id, id, logged));
}

/** Puts `history` in place of the entry that creating the ref made. Entries made since then stay. */
function restoreLog(repo: Repository, name: string, history: Uint8Array, then?: () => Promise<void>): Promise<void> {
  const { logPath } = refFile(repo.refs, name);
  return writing(repo.context, async (pending) => {
    await lockRef(repo.refs, pending, name);
    const fresh = (await readFile(repo.context, logPath)) ?? NO_BYTES;
    if (history.length + fresh.length > 0) {
      await pending.replace(logPath, concat([history, fresh.subarray(fresh.indexOf(LF) + 1)]));
    }
    await then?.();
  });
}

/** Moves the loose refs into `packed-refs`, as `git pack-refs --all` does. Symbolic and broken ones stay loose. */
export async function packRefs(repo: Repository): Promise<void> {
  checkCall(repo);
  const { refs, context } = repo;
  const backend = sharedRefs(refs);
  const stored = unreplaced(repo);
  const moved = new Map<string, string>();
  await writing(context, async (pending) => {
    const lock = await pending.lock(backend.packedPath);
    const ids = new Map((await backend.readPacked()).refs.map(({ name, id }) => [name, id]));
    for (const [name, value] of await backend.listLoose("refs/")) {
      if (value && "id" in value && !isPerWorktree(name) && (await stored.objects.has(value.id)))
        moved.set(name, value.id);
    }
    const packed: PackedRef[] = [];
    for (const [name, id] of new Map([...ids, ...moved])) {
      const peeled = (await stored.objects.has(id)) ? (await peelTags(stored, id)).id : id;
      packed.push(peeled === id ? { name, id } : { name, id, peeled });
    }
    packed.sort((a, b) => compareText(a.name, b.name));
    await lock.write(serializePackedRefs({ traits: ["peeled", "fully-peeled", "sorted"], refs: packed }));
    await lock.commit();
  });
  for (const [name, id] of moved) await removeLoose(repo, name, id);
}

/** A ref that has moved since it was packed, or is being moved, stays loose. */
async function removeLoose({ refs, context }: Repository, name: string, id: string): Promise<void> {
  const file = refFile(refs, name);
  try {
    await writing(context, async (pending) => {
      await pending.lock(file.path, { timeout: 0, noFollow: true });
      const value = await file.backend.readLoose(name);
      if (value && "id" in value && value.id === id) await pending.fs.remove(file.path);
    });
  } catch (error) {
    if (!hasCode(error, "LOCKED")) throw error;
  }
  await pruneFolders(writable(context), file);
}
