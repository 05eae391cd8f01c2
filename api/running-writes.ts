// What lets `close()` refuse new writes at once, and wait for those that were called before it.
import type { Awaitable } from "../lib/async.js";
import { GitError } from "../lib/errors.js";
import { PATIENCE } from "../lib/fs/lock-queue.js";
import { refusingNewObjects } from "../odb/write-object.js";
import type { Repo } from "../repo/repo.js";
import { inTurn, isHeld } from "./loading/held-calls.js";

/** Runs a function of the caller's as part of a write. Should it await `close()`, the two do not wait for ever. */
export type CallOut = <T>(call: () => Awaitable<T>) => Promise<T>;

export type Write<T> = (repo: Repo, callOut: CallOut) => Promise<T>;

interface RunningWrite {
  /** To call when it has ended. */
  readonly waiting: (() => void)[];
  /** Since when the caller's function has been running, if it is. */
  calledOutAt?: number;
  isGivenUp?: boolean;
}

interface Writes {
  readonly running: Set<RunningWrite>;
  isClosing?: boolean;
}

/** By the open files, which are what `close()` closes, and which all views of a repository share. */
const writesByFiles = new WeakMap<object, Writes>();

function writesOf({ context }: Repo): Writes {
  const writes = writesByFiles.get(context.files) ?? { running: new Set() };
  writesByFiles.set(context.files, writes);
  return writes;
}

function closed(): GitError {
  return new GitError("CLOSED", "the repository has been closed");
}

/** Starts `write` at once, so that writes take their turns in the order of the calls. */
export async function runWrite<T>(repo: Repo, write: Write<T>): Promise<T> {
  if (isHeld()) return inTurn(() => runWrite(repo, write));
  const { running, isClosing } = writesOf(repo);
  if (isClosing) throw closed();
  const state: RunningWrite = { waiting: [] };
  const callOut: CallOut = async (call) => {
    state.calledOutAt = Date.now();
    try {
      const result = await call();
      if (state.isGivenUp) throw closed();
      return result;
    } finally {
      state.calledOutAt = undefined;
    }
  };
  running.add(state);
  try {
    const objects = keepsSecondIds(repo) && refusingNewObjects(repo.objects, refuseNewObjects);
    return await write(objects ? { ...repo, objects } : repo, callOut);
  } finally {
    running.delete(state);
    for (const resume of state.waiting) resume();
  }
}

/** Refuses writes from now on. With none running, there is nothing to wait for. */
export function endWrites(repo: Repo): Awaitable<unknown> {
  if (isHeld()) return inTurn(async () => endWrites(repo));
  const writes = writesOf(repo);
  writes.isClosing = true;
  return writes.running.size > 0 && Promise.all([...writes.running].map(outwait));
}

/** Gives up on a write whose caller's function does not return. That write then fails, having changed nothing. */
function outwait(write: RunningWrite): Promise<unknown> {
  let watch: ReturnType<typeof setInterval>;
  return new Promise<void>((resolve) => {
    write.waiting.push(resolve);
    watch = setInterval(() => {
      write.isGivenUp ||= Date.now() - (write.calledOutAt ?? Number.POSITIVE_INFINITY) >= PATIENCE;
      if (write.isGivenUp) resolve();
    }, PATIENCE / 10);
  }).finally(() => clearInterval(watch));
}

/** Git then needs each object's id under a second hash function too, and fails on an object that has none. */
export function keepsSecondIds({ config }: Repo): boolean {
  return config.get("extensions.compatObjectFormat") !== undefined;
}

export function refuseNewObjects(): never {
  throw new GitError("UNSUPPORTED", "objects cannot be added to a repository with extensions.compatObjectFormat");
}
