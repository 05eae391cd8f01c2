import { hasCode } from "../../lib/errors.js";
import { peelIfPresent } from "../../odb/peel.js";
import type { Peel } from "../../refs/ref-writer.js";
import { type RefUpdate, transact } from "../../refs/transaction.js";
import type { Repo } from "../repo.js";

/** A transaction that also records what each tag peels to, as git does in `packed-refs` and in a reftable. */
export function updateRefs(repo: Repo, updates: readonly RefUpdate[]): Promise<void> {
  return transact(repo.refs, updates, peelerOf(repo));
}

/** Like git, it lets a ref name a tag whose object is missing. */
export function peelerOf({ objects }: Repo): Peel {
  return (id: string): Promise<string | undefined> =>
    peelIfPresent(objects.unreplaced(), id).catch((error) =>
      hasCode(error, "MISSING_OBJECT", "CORRUPT_OBJECT") ? undefined : Promise.reject(error),
    );
}
