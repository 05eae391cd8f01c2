import { reachableObjects } from "../history/reachable.js";
import { resolveRevision } from "../history/revisions/resolve-revision.js";
import { writable } from "../lib/host.js";
import { checkId } from "../lib/object-id.js";
import type { IndexPackOptions, WrittenPack } from "../odb/pack/store-pack.js";
import { storePack } from "../odb/pack/store-pack.js";
import type { Repo } from "../repo/repo.js";
import { unreplaced } from "../repo/repo.js";

/** Options of `writePack`. */
export interface WritePackOptions extends IndexPackOptions {
  /** These very objects, without what they refer to. */
  ids?: Iterable<string>;
  /** These revisions and all that they reach. Default: "HEAD", unless `ids` is given. */
  rev?: string | readonly string[];
  /** Leaves out of `rev` what these commits reach, as `^rev` does. */
  hide?: string | readonly string[];
}

export async function writePack(repo: Repo, options: WritePackOptions = {}): Promise<WrittenPack> {
  const stored = unreplaced(repo);
  writable(repo.context);
  const tips: string[] = [];
  for (const rev of [options.rev ?? (options.ids ? [] : "HEAD")].flat()) tips.push(await resolveRevision(stored, rev));
  const { ids } = await reachableObjects(stored, tips, options.hide, options.signal);
  for (const id of options.ids ?? []) ids.add(checkId(id, repo.objectFormat));
  return storePack(stored.objects, ids, options);
}
