import { below, folderOf } from "../../../lib/fs/path.js";

/** As on Linux. */
const MOST_LINKS_IN_A_ROW = 40;
/** No system takes a longer one. */
export const LONGEST_TARGET = 4096;

/**
 * The symlinks that, once unpacked, lead to something that the snapshot does not hold. `targets` are by the link's path,
 * and `paths` are all files, links and empty folders.
 */
export function strayLinks(targets: ReadonlyMap<string, string>, paths: readonly string[]): string[] {
  if (targets.size === 0) return [];
  const held = new Set([""]);
  for (const path of paths) for (let at = path; !held.has(at); at = folderOf(at)) held.add(at);

  // Name by name, since ".." after a link starts from where that link leads.
  const leadsOut = (link: string): boolean => {
    const pending = link.split("/").reverse();
    let [place, followed] = ["", 0];
    for (let name = pending.pop(); name !== undefined && followed < MOST_LINKS_IN_A_ROW; name = pending.pop()) {
      if (name === "" || name === ".") continue;
      if (name === ".." && place === "") return true;
      const next = name === ".." ? folderOf(place) : below(place, name);
      const target = targets.get(next);
      if (!held.has(next) || target?.startsWith("/")) return true;
      if (target === undefined) place = next;
      else {
        followed++;
        pending.push(...target.split("/").reverse());
      }
    }
    return false;
  };
  return [...targets.keys()].filter(leadsOut);
}
