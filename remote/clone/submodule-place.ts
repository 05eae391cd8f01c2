// Where a submodule's files and its git directory go. Both come from a commit, which may try to aim them elsewhere.

import { GitError } from "../../lib/errors.js";
import { below } from "../../lib/fs/path.js";
import { whyUnsafe } from "../../lib/fs/safe-names.js";
import { type Repo, requireWorkTree } from "../../repo/repo.js";

export interface SubmodulePlace {
  readonly workTree: string;
  readonly gitDir: string;
}

export async function placeOf(repo: Repo, name: string, path: string): Promise<SubmodulePlace> {
  return {
    workTree: await descend(repo, requireWorkTree(repo), `its path '${path}'`, path, ".git"),
    gitDir: await descend(repo, below(repo.gitDir, "modules"), `its name '${name}'`, name, "HEAD"),
  };
}

/**
 * Asks the disk about each step, since only it knows which spellings it takes for the same. A folder that holds `mark`
 * belongs to another repository, into which a checkout could then write a hook or a config.
 */
async function descend({ context }: Repo, root: string, what: string, way: string, mark: string): Promise<string> {
  const refuse = (reason: string): GitError => new GitError("UNSAFE_PATH", `refusing ${what}: ${reason}`);
  // Git would read such a name back from its own files as another.
  if (/\p{Cc}/u.test(way)) throw refuse("it holds a control character");
  if (context.windows && /[\\:]|[. ](?:\/|$)/.test(way)) throw refuse("Windows would read it as another");
  let folder = root;
  for (const step of way.split("/")) {
    const reason = whyUnsafe(step);
    if (reason) throw refuse(reason);
    if (folder !== root && (await context.fs.stat(below(folder, mark))))
      throw refuse(`it is inside the repository ${folder}`);
    folder = below(folder, step);
    const kind = (await context.fs.stat(folder))?.kind ?? "directory";
    if (kind !== "directory") throw refuse(`${folder} is a ${kind}, and not a folder`);
  }
  return folder;
}

/** The relative path from one folder to another, both absolute. */
export function wayBetween(from: string, to: string): string {
  const [start, end] = [from, to].map((path) => path.split("/"));
  let shared = 0;
  while (shared < start.length && start[shared] === end[shared]) shared++;
  return shared === 0 ? to : [...start.slice(shared).map(() => ".."), ...end.slice(shared)].join("/");
}
