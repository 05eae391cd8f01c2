import { checkList, checkNames, checkOptions } from "../lib/arguments.js";
import type { Ref, RefDatabase } from "../refs/ref-database.js";
import type { ReflogEntry, ReflogOptions } from "../refs/reflog.js";
import type { RefUpdate, UpdateRefOptions } from "../refs/transaction.js";
import { updateRefs } from "../repo/refs/update-refs.js";
import type { Repo } from "../repo/repo.js";
import { REFLOG_NAMES } from "./options/names.js";
import { runWrite } from "./running-writes.js";

/** A repository's refs, in whichever format they are stored. Every call sees the current state. */
export class RefStore {
  readonly #repo: Repo;
  readonly #refs: RefDatabase;

  /** @internal */
  constructor(repo: Repo) {
    this.#repo = repo;
    this.#refs = repo.refs;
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
    return this.transaction([{ ...options, name, id }]);
  }

  /** Makes several updates. All refs are locked and checked first, so a held lock or a failed check changes none. */
  async transaction(updates: readonly RefUpdate[], options?: ReflogOptions): Promise<void> {
    checkList("the updates", updates);
    const completed = updates.map((update) => ({ ...options, ...update }));
    for (const update of completed)
      checkNames(
        update,
        { ...REFLOG_NAMES, name: 1, id: 1, target: 1, expected: 1, follow: 1 },
        this.#repo.context.warn,
      );
    return runWrite(this.#repo, (repo) => updateRefs(repo, completed));
  }
}
