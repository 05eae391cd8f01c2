import { checkList, checkOptions } from "../lib/arguments.js";
import type { ReflogOptions } from "../refs/files/ref-files.js";
import type { Ref, RefDatabase } from "../refs/ref-database.js";
import type { ReflogEntry } from "../refs/reflog.js";
import type { RefUpdate, UpdateRefOptions } from "../refs/transaction.js";
import { transact, updateRef } from "../refs/transaction.js";

/** A repository's refs, in whichever format they are stored. Every call sees the current state. */
export class RefStore {
  readonly #refs: RefDatabase;

  /** @internal */
  constructor(refs: RefDatabase) {
    this.#refs = refs;
  }

  /** The id that a ref leads to, or `null` if there is none. A short name is tried in git's order. */
  resolve(name: string): Promise<string | null> {
    return this.#refs.resolve(name);
  }

  /** Follows symbolic refs from a full name to the last name. `id` is `null` on a branch without commits. */
  follow(name: string): Promise<{ name: string; id: string | null }> {
    return this.#refs.follow(name);
  }

  /** The refs under `refs/` whose names start with `prefix`, in byte order. Broken ones are left out, with a warning. */
  list(prefix = "refs/"): Promise<Ref[]> {
    return this.#refs.list(prefix);
  }

  /** The reflog of a ref given by its full name, newest entry first, so that entry `n` is `name@{n}`. */
  log(name: string): Promise<ReflogEntry[]> {
    return this.#refs.log(name);
  }

  /** Creates or moves a ref given by its full name, or with `null` deletes it. A symbolic ref is followed. */
  async update(name: string, id: string | null, options: UpdateRefOptions = {}): Promise<void> {
    checkOptions(options);
    return updateRef(this.#refs, name, id, options);
  }

  /** Makes several updates. All refs are locked and checked first, so a held lock or a failed check changes none. */
  async transaction(updates: readonly RefUpdate[], options?: ReflogOptions): Promise<void> {
    checkList("the updates", updates);
    const completed = updates.map((update) => ({ ...options, ...update }));
    return transact(this.#refs, completed);
  }
}
