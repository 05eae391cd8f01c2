import { concat, LF, NO_BYTES } from "../lib/bytes.js";
import { GitError } from "../lib/errors.js";
import { readFile } from "../lib/fs/file-system.js";
import { writing } from "../lib/fs/lock-file.js";
import { relativeTo } from "../lib/fs/path.js";
import { writable } from "../lib/host.js";
import { lockRef, logChange, type ReflogOptions, refFile } from "./files/ref-files.js";
import type { RefDatabase } from "./ref-database.js";
import type { RefUpdate } from "./transaction.js";
import { transact } from "./transaction.js";

/** Gives a ref and its log another name. */
export async function renameStoredRef(
  refs: RefDatabase,
  from: string,
  to: string,
  logged: ReflogOptions,
): Promise<void> {
  const { host } = refs;
  const source = refFile(refs, from);
  refFile(refs, to);
  const value = await refs.read(from);
  if (!value) throw new GitError("UNKNOWN_REVISION", `there is no ref ${from}`);
  if (!("id" in value)) throw new GitError("INVALID_ARGUMENT", `${from} is a symbolic ref, which cannot be renamed`);
  if (await refs.read(to)) throw new GitError("ALREADY_EXISTS", `${to} exists already`);
  const { id } = value;
  const history = (await readFile(host, source.logPath)) ?? NO_BYTES;
  // The log is gone for a moment, so a copy waits where git leaves its own after a crash.
  const savedLog = `${refs.commonDir}/logs/refs/.tmp-renamed-log`;
  if (history.length > 0) await writing(host, (pending) => pending.replace(savedLog, history));
  try {
    await moveRef(refs, { from, to, id, history }, logged);
  } catch (error) {
    if (await host.fs.stat(source.logPath)) await writable(host).remove(savedLog);
    throw error;
  }
  await writable(host).remove(savedLog);
}

async function moveRef(
  refs: RefDatabase,
  { from, to, id, history }: { from: string; to: string; id: string; history: Uint8Array },
  logged: ReflogOptions,
): Promise<void> {
  const removal = { ...logged, name: from, id: null, expected: id, follow: false };
  const creation = (name: string): RefUpdate => ({ ...logged, name, id, expected: null, follow: false });

  if (relativeTo(from, to) === undefined && relativeTo(to, from) === undefined) {
    await transact(refs, [creation(to), removal]);
  } else {
    // The two names cannot exist at once, so a third keeps the commit safe from a crash in between.
    const keeper = `refs/renaming/${id}`;
    await transact(refs, [{ name: keeper, id }, removal]);
    const release = { name: keeper, id: null };
    try {
      await transact(refs, [creation(to), release]);
    } catch (error) {
      await transact(refs, [creation(from), release]);
      await restoreLog(refs, from, history);
      throw error;
    }
  }
  await restoreLog(refs, to, history, () => logChange(refs, to, id, id, logged));
}

/** Puts `history` in place of the entry that creating the ref made. Entries made since then stay. */
function restoreLog(refs: RefDatabase, name: string, history: Uint8Array, then?: () => Promise<void>): Promise<void> {
  const { logPath } = refFile(refs, name);
  return writing(refs.host, async (pending) => {
    await lockRef(refs, pending, name);
    const fresh = (await readFile(refs.host, logPath)) ?? NO_BYTES;
    if (history.length + fresh.length > 0) {
      await pending.replace(logPath, concat([history, fresh.subarray(fresh.indexOf(LF) + 1)]));
    }
    await then?.();
  });
}
