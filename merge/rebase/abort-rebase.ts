import type { Repo } from "../../repo/repo.js";
import { removeNote } from "../../worktree/checkout/checkout-note.js";
import { type Outcome, operate, type Site, treeOf } from "../apply/operation.js";
import type { AbortOptions } from "../apply/options.js";
import { reflogLine } from "./landing.js";
import { readOrigin, removeRebaseState } from "./rebase-state.js";

export function abortRebase(repo: Repo, options: AbortOptions): Promise<void> {
  return operate(repo, { ...options, decide: (site) => decide(site, options) });
}

async function decide({ repo, cutShort }: Site, { force }: AbortOptions): Promise<Outcome<void>> {
  const origin = await readOrigin(repo);
  const tidy = (): Promise<void> => removeRebaseState(repo);
  if (!origin) return { result: undefined, tidy: () => tidy().then(() => cutShort && removeNote(repo)) };
  const { name } = origin;
  const isDetached = name === "HEAD";
  // The rebase has not moved the branch. If someone else has, to set it back would lose their commits.
  const now = isDetached ? null : (await repo.refs.follow(name)).id;
  const id = now ?? origin.id;
  if (id !== origin.id)
    repo.context.warn("SKIPPED_REFS", `${name} has moved from ${origin.id} during the rebase, and stays at ${id}`);
  const message = reflogLine(repo, "abort", `returning to ${isDetached ? id : name}`);
  return {
    result: undefined,
    files: { tree: await treeOf(repo, id), force },
    move: { to: { name, id }, steps: [{ id, message }], branch: isDetached ? undefined : { from: now, message } },
    tidy,
  };
}
