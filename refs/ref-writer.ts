// What a storage format has to offer for its refs to be written.
import type { RefBackend, RefValue } from "./ref-backend.js";
import type { ReflogEntry } from "./reflog.js";

/** From so many refs on, a change reads all refs at once, and avoids a flush for each. */
export const MANY_REFS = 200;

/** The first object behind an id that is no tag. `undefined` if the object is missing. */
export type Peel = (id: string) => Promise<string | undefined>;

/** With `peeled` wherever that is known, which for anything but a tag is the id itself. */
export type NewValue = RefValue & { readonly peeled?: string };

/** Where one ref is stored. */
export interface RefPlace {
  /** As the caller knows it, such as "main-worktree/HEAD". */
  readonly name: string;
  readonly backend: RefBackend & { readonly directory: string };
  /** Its name in the backend. */
  readonly local: string;
  /** The same for all of its names. Where refs are files, that of its file. */
  readonly path: string;
}

/** What becomes of one ref. */
export interface RefChange {
  readonly place: RefPlace;
  /** `null` deletes the ref with its log. Left out, the ref stays as it is. */
  readonly value?: NewValue | null;
  /** To add to its log, if it has one or `startsLog` is set. */
  readonly entries?: readonly ReflogEntry[];
  readonly startsLog?: boolean;
  /** A ref whose log takes the place of its own. */
  readonly logFrom?: RefPlace;
}

/** Serves one change, whose `PendingFiles` hold the locks. */
export interface RefWriter {
  /** Keeps other writers from these refs. Each can then be given the value named here, and no other. */
  lock(intents: readonly RefChange[]): Promise<void>;
  /** Something whose name continues this ref's with a slash, other than a ref that is `leaving`. */
  firstBelow(place: RefPlace, leaving: ReadonlySet<string>): Promise<string | undefined>;
  commit(changes: readonly RefChange[]): Promise<void>;
  /** Clears away what is of no more use, once the locks are released. The change stands even if this fails. */
  tidy(): Promise<void>;
}
