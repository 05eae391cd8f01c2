import { GitError } from "../../lib/errors.js";
import { writable } from "../../lib/host.js";
import type { Repo } from "../../repo/repo.js";
import { clearUnfinished, idsIn } from "../../repo/unfinished.js";
import { findWaiting, onlyGitCan, refuseSeries } from "./guards.js";
import { advance } from "./move-head.js";
import { type Outcome, operate, type Site, treeOf } from "./operation.js";
import type { AbortOptions } from "./options.js";
import { isRebasing } from "./state-files.js";

export function abortMerge(repo: Repo, options: AbortOptions): Promise<void> {
  return operate(repo, { ...options, decide: (site) => decide(site, options) });
}

async function decide({ repo, head }: Site, { force }: AbortOptions): Promise<Outcome<void>> {
  await refuseSeries(repo);
  const [stash] = await idsIn(repo, "MERGE_AUTOSTASH");
  if (stash) throw onlyGitCan(`this merge has set local changes aside with --autostash (${stash})`);
  const waiting = await findWaiting(repo);
  if (!waiting) {
    const hint = (await isRebasing(repo)) ? "; for the rebase, use abortRebase" : "";
    throw new GitError("INVALID_ARGUMENT", `there is no merge, cherry-pick or revert to abort${hint}`);
  }
  const { id } = head;
  const message = repo.context.env?.GIT_REFLOG_ACTION ?? `reset: moving to ${waiting.kind === "merge" ? "HEAD" : id}`;
  return {
    result: undefined,
    files: { tree: await treeOf(repo, id), force },
    marks: id ? { ORIG_HEAD: id } : undefined,
    move: id ? advance(head, id, message) : undefined,
    tidy: () => clearUnfinished(repo, writable(repo.context)),
  };
}
