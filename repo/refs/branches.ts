// What else in a repository knows a branch by its name.
import { placeOf } from "../../refs/change-refs.js";
import { displayName, isRefPath } from "../../refs/ref-name.js";
import type { ReflogOptions } from "../../refs/reflog.js";
import { renameStoredRef } from "../../refs/rename-ref.js";
import { editConfig } from "../edit-config.js";
import type { Repo } from "../repo.js";
import { checkBranchIsFree, worktreesOf } from "../unfinished.js";
import { peelerOf } from "./update-refs.js";

export async function renameRef(repo: Repo, from: string, to: string, options: ReflogOptions = {}): Promise<void> {
  const { refs } = repo;
  for (const name of [from, to]) placeOf(refs, name);
  await checkBranchIsFree(repo, from);
  const isBranch = [from, to].every((name) => name.startsWith("refs/heads/"));
  const logged = { ...options, message: options.message ?? `${isBranch ? "Branch" : "Ref"}: renamed ${from} to ${to}` };
  const heads = (await worktreesOf(repo)).map(({ head }) => head).filter(isRefPath);
  await renameStoredRef(refs, { from, to, heads, peel: peelerOf(repo) }, logged);
  if (isBranch && (await repo.reloadConfig()).subsections("branch").includes(displayName(from))) {
    await editConfig(repo, (config) =>
      config.renameSection(`branch.${displayName(from)}`, `branch.${displayName(to)}`),
    );
  }
}
