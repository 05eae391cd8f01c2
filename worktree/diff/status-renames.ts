import type { Repo } from "../../repo/repo.js";
import { type StatusEntry, type StatusOptions, status } from "../status.js";
import { diff } from "./diff.js";

/** `status`, in which a deleted and an added file that are alike are one entry. */
export async function statusWithRenames(repo: Repo, options: StatusOptions): Promise<StatusEntry[]> {
  let entries = await status(repo, options);
  for (const column of ["index", "workTree"] as const) entries = await pairIn(repo, entries, column, options);
  return entries;
}

/** On the disk's side, only a file that `git add -N` has announced can be the new one. */
async function pairIn(
  repo: Repo,
  entries: StatusEntry[],
  column: "index" | "workTree",
  { paths, subfolder, signal }: StatusOptions,
): Promise<StatusEntry[]> {
  if (!["A", "D"].every((code) => entries.some((entry) => entry[column] === code))) return entries;
  const limit = repo.config.getNumber("status.renameLimit");
  const renameLimit = limit === undefined ? undefined : Math.max(0, limit);
  const changes = await diff(repo, {
    staged: column === "index",
    renames: true,
    renameLimit,
    paths,
    subfolder,
    signal,
  });
  const sources = new Map(
    changes.flatMap(({ status, path, before }) => (status === "R" && before ? [[path, before.path]] : [])),
  );
  const moved = new Set(sources.values());
  return entries.flatMap((entry): StatusEntry[] => {
    const from = sources.get(entry.path);
    if (entry[column] === "A" && from !== undefined) return [{ ...entry, [column]: "R", from }];
    if (entry[column] !== "D" || !moved.has(entry.path)) return [entry];
    const rest = { ...entry, [column]: " " };
    return rest.index === " " && rest.workTree === " " ? [] : [rest];
  });
}
