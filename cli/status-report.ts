// The long form of `status`, for people: git's words, without its advice on commands that gitbale does not have.
import { type RenameStatusEntry, type Repository, shortId } from "../api/node.js";

const CHANGES: Record<string, string> = { A: "new file", M: "modified", D: "deleted", R: "renamed", T: "typechange" };
const CONFLICTS: Record<string, string> = {
  DD: "both deleted",
  AU: "added by us",
  UD: "deleted by them",
  UA: "added by them",
  DU: "deleted by us",
  AA: "both added",
  UU: "both modified",
};

/** `listsUntracked` says whether untracked files were looked for. */
export async function statusReport(
  repo: Repository,
  entries: readonly RenameStatusEntry[],
  show: (path: string) => string,
  listsUntracked: boolean,
): Promise<string[]> {
  const [staged, unmerged, unstaged, untracked]: string[][] = [[], [], [], []];
  for (const { index, workTree, path, from } of entries) {
    const row = (code: string): string =>
      `${CHANGES[code]}:`.padEnd(12) + (code === "R" && from ? `${show(from)} -> ` : "") + show(path);
    const conflict = CONFLICTS[index + workTree];
    if (conflict) unmerged.push(`${conflict}:`.padEnd(17) + show(path));
    else if (index === "?") untracked.push(show(path));
    else {
      if (index !== " ") staged.push(row(index));
      if (workTree !== " ") unstaged.push(row(workTree));
    }
  }
  const { name, id } = await repo.refs.follow("HEAD");
  const isDetached = name === "HEAD" && id !== null;
  const lines = [
    isDetached ? `HEAD detached at ${await shortId(repo, id)}` : `On branch ${name.replace(/^refs\/heads\//, "")}`,
    ...(id === null ? ["", "No commits yet", ""] : []),
    ...section("Changes to be committed", staged),
    ...section("Unmerged paths", unmerged),
    ...section("Changes not staged for commit", unstaged),
    ...section("Untracked files", untracked),
  ];
  if (staged.length > 0) return listsUntracked ? lines : [...lines, "Untracked files not listed"];
  if (unstaged.length + unmerged.length > 0) return [...lines, "no changes added to commit"];
  if (untracked.length > 0) return [...lines, "nothing added to commit but untracked files present"];
  return [...lines, listsUntracked && id !== null ? "nothing to commit, working tree clean" : "nothing to commit"];
}

function section(title: string, rows: readonly string[]): string[] {
  return rows.length > 0 ? [`${title}:`, ...rows.map((row) => `\t${row}`), ""] : [];
}
