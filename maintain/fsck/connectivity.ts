// The second half of fsck: all that the roots lead to must be there.
import type { Awaitable } from "../../lib/async.js";
import type { Progress } from "../../lib/progress.js";
import type { Findings } from "./findings.js";
import { type Grafts, grafted, linksOf } from "./object-syntax.js";
import type { Need } from "./roots.js";
import type { StoredObjects } from "./stored-objects.js";

export interface Walk {
  readonly findings: Findings;
  readonly grafts: Grafts;
  readonly pace: () => Awaitable<void>;
  readonly onProgress: (progress: Progress) => void;
}

/** History is followed only if some stored object names what is not there, to learn whether a root leads to it. */
export async function checkConnectivity(stored: StoredObjects, roots: readonly Need[], walk: Walk): Promise<void> {
  const { inventory, store } = stored;
  const { findings, grafts, onProgress } = walk;
  const seen = new Set<string>();
  const pending: string[] = [];
  const need = async ({ id, type, by }: Need): Promise<void> => {
    if (!seen.has(id) && !inventory.typeOf(id) && !inventory.isPromised(id) && !inventory.isDamaged(id))
      await stored.checkUnlisted(id);
    const found = inventory.typeOf(id);
    if (found && type && found !== type) findings.add("object", `${by} needs a ${type}, but ${id} is a ${found}`, id);
    if (seen.has(id)) return;
    seen.add(id);
    if (found && found !== "blob") pending.push(id);
    else if (!found && !inventory.isPromised(id)) {
      const fault = inventory.isDamaged(id) ? "has no intact copy" : "is missing";
      findings.add("missing", `${type ?? "object"} ${id} ${fault}, and ${by} needs it`, id);
    }
  };
  for (const root of roots) await need(root);
  if (inventory.isClosed()) return onProgress({ done: inventory.intact, total: inventory.intact });
  for (let id = pending.pop(); id; id = pending.pop()) {
    await walk.pace();
    const from = id;
    const links = await findings.attempt("object", async () => linksOf(await store.read(from), store.format), "", id);
    const by = `${inventory.typeOf(id)} ${id}`;
    for (const [target, type] of grafted(links ?? [], grafts.get(id))) await need({ id: target, type, by });
    onProgress({ done: Math.min(seen.size - pending.length, inventory.intact), total: inventory.intact });
  }
}
