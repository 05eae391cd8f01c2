// An object that is here may be left over from a transfer that failed, without what it needs.

import { objectsInRange, type Range } from "../../history/reachable.js";
import { pacer } from "../../lib/async.js";
import { hasCode } from "../../lib/errors.js";
import { wrongType } from "../../odb/object-database.js";
import { Located, locate } from "../../odb/pack/stored/locate.js";
import { peelIfPresent } from "../../odb/peel.js";
import { type Repo, unreplaced } from "../../repo/repo.js";
import { readShallow } from "./shallow-file.js";

/** Reads every commit and tree in the range, and looks for every blob. `repo` must not apply replace refs. */
export async function checkConnected(repo: Repo, ids: readonly string[], range: Range): Promise<void> {
  const { blobs } = await objectsInRange(repo, ids, range);
  const pace = pacer(range.signal);
  const located = Array.from(blobs, (id) => new Located(id));
  await locate(repo.objects, located, range.signal);
  for (const { id } of located.filter(({ type }) => type !== "blob")) {
    await pace();
    const { type } = await repo.objects.header(id);
    if (type !== "blob") throw wrongType(id, type, "blob");
  }
}

/** Whether a ref could be set to this commit. */
export async function hasWhole(given: Repo, commit: string, signal: AbortSignal | undefined): Promise<boolean> {
  const repo = unreplaced(given);
  const { objects, refs } = repo;
  if (!(await objects.has(commit))) return false;
  const hidden: string[] = [];
  for (const { id } of [await refs.follow("HEAD"), ...(await refs.list())]) {
    const tip = id && (await peelIfPresent(objects, id));
    if (tip && (await objects.header(tip)).type === "commit") hidden.push(tip);
  }
  try {
    await checkConnected(repo, [commit], { hidden, cut: await readShallow(repo), signal });
    return true;
  } catch (error) {
    if (hasCode(error, "MISSING_OBJECT")) return false;
    throw error;
  }
}
