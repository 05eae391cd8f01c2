import type { Awaitable } from "../lib/async.js";
import type { ReflogEntry } from "./reflog.js";

/** What a ref holds: an id, or the name of another ref. */
export type RefValue = { readonly id: string } | { readonly target: string };

/** The refs of one git directory, in one storage format. Names are full and valid. */
export interface RefBackend {
  read(name: string): Awaitable<RefValue | undefined>;
  /** The refs whose names start with `prefix`, in any order. A broken one has `undefined` for its value. */
  list(prefix: string): Awaitable<Map<string, RefValue | undefined>>;
  /** Oldest first. */
  log(name: string): Awaitable<ReflogEntry[]>;
}
