// Every change to refs goes through here, whichever format stores them.
import { GitError, hasCode } from "../lib/errors.js";
import { writing } from "../lib/fs/lock-file.js";
import { writable } from "../lib/host.js";
import { signatureFor } from "../lib/identity.js";
import { zeroId } from "../lib/object-id.js";
import { trim } from "../lib/text.js";
import { FileRefWriter } from "./files/file-ref-writer.js";
import { FileRefs } from "./files/file-refs.js";
import type { RefDatabase } from "./ref-database.js";
import { isAlwaysFile, isRefPath } from "./ref-name.js";
import { foldersOf, RefView } from "./ref-view.js";
import type { RefChange, RefPlace, RefWriter } from "./ref-writer.js";
import type { ReflogOptions } from "./reflog.js";
import { ReftableStack } from "./reftable/reftable-stack.js";
import { StackWriter } from "./reftable/stack-writer.js";

export interface RefIntent extends RefChange {
  /** Whether a new ref may lie in this one's name, or this one in the new ref's. Files do not allow that. */
  readonly makesWay?: boolean;
}

/** A ref's way from one id to another. `null` stands for "did not exist". */
export interface Move {
  readonly from: string | null;
  readonly to: string | null;
}

/** Refuses an invalid name, and storage that cannot be written to. Some callers want only that check. */
export function placeOf(refs: RefDatabase, name: string): RefPlace {
  writable(refs.host);
  // The objects that a hook sees while git receives a push may yet be thrown away.
  if (refs.settings().env?.GIT_QUARANTINE_PATH)
    throw new GitError("READ_ONLY", "refs cannot be changed while git holds new objects in quarantine");
  if (typeof name !== "string" || !isRefPath(name)) {
    throw new GitError("INVALID_ARGUMENT", `'${name}' is not a valid, full ref name such as refs/heads/main`);
  }
  const [backend, local] = refs.locate(name);
  if (backend instanceof FileRefs || (backend instanceof ReftableStack && !isAlwaysFile(local))) {
    return { name, backend, local, path: `${backend.directory}/${local}` };
  }
  throw new GitError("UNSUPPORTED", `${name} cannot be written in this repository's format of refs`);
}

export function usesReftable(refs: RefDatabase): boolean {
  return refs.locate("HEAD")[0] instanceof ReftableStack;
}

/** Locks the refs of `intents`, and makes the changes that `decide` then finds right. If it throws, none is made. */
export async function changeRefs(
  refs: RefDatabase,
  intents: readonly RefIntent[],
  decide: (view: RefView) => Promise<RefChange[]>,
): Promise<void> {
  let made: RefWriter | undefined;
  try {
    await writing(refs.host, async (pending) => {
      const writer: RefWriter = new (usesReftable(refs) ? StackWriter : FileRefWriter)(refs, pending);
      made = writer;
      const look = async (): Promise<RefView> => {
        const view = await RefView.of(refs, intents.length);
        await checkRoom(view, writer, intents);
        return view;
      };
      // To a file system, a ref that is in the way is just some failure.
      const explain = async (error: unknown): Promise<never> => {
        await look();
        throw error;
      };
      await writer.lock(intents).catch(explain);
      await writer.commit(await decide(await look())).catch(explain);
    });
  } finally {
    await made?.tidy().catch(() => {});
  }
}

/** One name cannot be both a ref and a folder of refs. */
async function checkRoom(view: RefView, writer: RefWriter, intents: readonly RefIntent[]): Promise<void> {
  const named = new Set(intents.map(({ place }) => place.name));
  const clear = new Set(intents.filter(({ makesWay }) => makesWay).map(({ place }) => place.name));
  const leaving = new Set(clear);
  const exists = (name: string): Promise<boolean> =>
    view.read(name).then(Boolean, (error) => hasCode(error, "CORRUPT_REF") || Promise.reject(error));
  for (const { place } of intents) {
    const { name } = place;
    if (await exists(name)) continue;
    let obstacle = view.lists(name) ? view.listedBelow(name) : await writer.firstBelow(place, leaving);
    for (const folder of foldersOf(name)) {
      if (!clear.has(folder) && (named.has(folder) || (await exists(folder)))) obstacle = folder;
      clear.add(folder);
    }
    if (obstacle) throw new GitError("ALREADY_EXISTS", `cannot create ${name}: ${obstacle} is in the way`);
  }
}

/** Refuses what `logged` would, before anything is locked. */
export function checkReflogOptions(refs: RefDatabase, { message = "", committer }: ReflogOptions): void {
  if (typeof message !== "string") throw new GitError("INVALID_ARGUMENT", "a reflog message must be text");
  if (committer) signatureFor(refs.settings(), "committer", committer);
}

/** The change that records moves in a ref's log, if it has one or git would start one. */
export function logged(refs: RefDatabase, place: RefPlace, options: ReflogOptions, ...moves: Move[]): RefChange {
  const settings = refs.settings();
  const key = "core.logAllRefUpdates";
  const startsLog =
    settings.config.get(key)?.toLowerCase() === "always" ||
    ((settings.config.getBoolean(key) ?? !settings.bare) &&
      /^(?:HEAD$|refs\/(?:heads|remotes|notes)\/)/.test(place.local));
  const zero = zeroId(refs.format);
  const committer = signatureFor(settings, "committer", options.committer, { name: "unknown", email: "" });
  const message = trim((options.message ?? "").replace(/[ \t\r\n\0]+/g, " "));
  const entries = moves.map(({ from, to }) => ({ oldId: from ?? zero, newId: to ?? zero, committer, message }));
  return { place, entries, startsLog };
}
