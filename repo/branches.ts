// What else in a repository knows a branch by its name.
import type { ReflogOptions } from "../refs/files/ref-files.js";
import { refFile } from "../refs/files/ref-files.js";
import { displayName } from "../refs/ref-name.js";
import { renameStoredRef } from "../refs/rename-ref.js";
import { setSymbolicRef } from "../refs/symbolic-ref.js";
import { editConfig } from "./edit-config.js";
import type { Repo } from "./repo.js";
import { checkBranchIsFree, worktreesOf } from "./unfinished.js";

export async function renameRef(repo: Repo, from: string, to: string, options: ReflogOptions = {}): Promise<void> {
  const { refs } = repo;
  for (const name of [from, to]) refFile(refs, name);
  await checkBranchIsFree(repo, from);
  const isBranch = [from, to].every((name) => name.startsWith("refs/heads/"));
  const logged = { ...options, message: options.message ?? `${isBranch ? "Branch" : "Ref"}: renamed ${from} to ${to}` };
  await renameStoredRef(refs, from, to, logged);

  for (const { head } of await worktreesOf(repo)) {
    const now = await refs.read(head);
    if (now && "target" in now && now.target === from) await setSymbolicRef(refs, head, to, logged);
  }
  if (isBranch && (await repo.reloadConfig()).subsections("branch").includes(displayName(from))) {
    await editConfig(repo, (config) =>
      config.renameSection(`branch.${displayName(from)}`, `branch.${displayName(to)}`),
    );
  }
}
