import type { Repo } from "../../repo/repo.js";
import { type StatusCode, type StatusOptions, status } from "../status.js";
import { diff } from "./diff.js";

/** Options of `status` that may report renames. */
export interface RenameStatusOptions extends StatusOptions {
  /** Makes one entry of a deleted and an added file that are alike. */
  renames: boolean;
}

/** One line of `git status --porcelain`: a `StatusEntry` that may also have the letter "R". */
export interface RenameStatusEntry {
  /** From the root of the working tree. An untracked folder's ends in a slash. */
  readonly path: string;
  /** The first letter: the index against HEAD. */
  readonly index: StatusCode | "R";
  /** The second letter: the disk against the index. */
  readonly workTree: StatusCode | "R";
  /** With the letter "R", the path that the file had before. */
  readonly from?: string;
}

/** `status`, in which a deleted and an added file that are alike are one entry. */
export async function statusWithRenames(repo: Repo, options: StatusOptions): Promise<RenameStatusEntry[]> {
  let entries: RenameStatusEntry[] = await status(repo, options);
  for (const column of ["index", "workTree"] as const) entries = await pairIn(repo, entries, column, options);
  return entries;
}

/** On the disk's side, only a file that `git add -N` has announced can be the new one. */
async function pairIn(
  repo: Repo,
  entries: RenameStatusEntry[],
  column: "index" | "workTree",
  { paths, subfolder, signal }: StatusOptions,
): Promise<RenameStatusEntry[]> {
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
  return entries.flatMap((entry): RenameStatusEntry[] => {
    const from = sources.get(entry.path);
    if (entry[column] === "A" && from !== undefined) return [{ ...entry, [column]: "R", from }];
    if (entry[column] !== "D" || !moved.has(entry.path)) return [entry];
    const rest = { ...entry, [column]: " " };
    return rest.index === " " && rest.workTree === " " ? [] : [rest];
  });
}
