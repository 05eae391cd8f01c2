import { CommitGraph } from "../../history/commit-graph.js";
import { resolveCommit } from "../../history/revisions/resolve-revision.js";
import { checkText } from "../../lib/arguments.js";
import { throwIfAborted } from "../../lib/async.js";
import { inBatch } from "../../odb/batch.js";
import { placeOf } from "../../refs/change-refs.js";
import { updateRef } from "../../refs/transaction.js";
import type { Repo } from "../../repo/repo.js";
import { checkBranchIsFree } from "../../repo/unfinished.js";
import { checkNotInUse, spellOut } from "../../worktree/checkout/destination.js";
import type { WorkTree } from "../../worktree/work-tree.js";
import { refuseStaged, refuseUnfinished, refuseUnstaged, unfinished } from "../apply/guards.js";
import { type Outcome, operate, type Site, treeOf } from "../apply/operation.js";
import { checkChoices, warnOfIgnored } from "../apply/settings.js";
import { isRebasing } from "../apply/state-files.js";
import { chooseCommits } from "./choose-commits.js";
import { finishLine, landing, reflogLine, stepsOf } from "./landing.js";
import type { RebaseOptions, RebaseResult } from "./options.js";
import { refuseApplyBackend } from "./rebase-state.js";
import { attributesAt, type Replay, replay, resultOf } from "./replay.js";

/** A rebase as far as it goes without a conflict, in objects that nothing refers to yet. */
interface Rebased {
  readonly result: RebaseResult;
  readonly onto: string;
  /** Left out where there was nothing to do. */
  readonly replayed?: Replay;
}

export async function rebase(repo: Repo, options: RebaseOptions): Promise<RebaseResult> {
  const { upstream, onto = upstream, branch = "HEAD", signal } = options;
  for (const [name, value] of Object.entries({ upstream, onto, branch })) checkText(name, value);
  checkChoices(repo, options);
  if (branch !== "HEAD" || repo.workTree === null) {
    const name = await refToMove(repo, await spellOut(repo, branch));
    const isCheckedOut = name === (await repo.refs.follow("HEAD")).name;
    if (!isCheckedOut || isBare(repo)) return rebaseCommits(repo, name, options);
  }
  const guard = async (site: Site): Promise<void> => {
    await refuseApplyBackend(repo);
    if (await isRebasing(repo)) throw unfinished("rebase", "go on with continueRebase, or drop it with abortRebase");
    await refuseUnfinished(site);
    await refuseStaged(site);
    await refuseUnstaged(site, "commit or undo these changes first", signal);
  };
  return operate(repo, { signal, guard, decide: (site) => decide(site, options) });
}

/** A repository that was opened in its git directory has no working tree here, yet there is one. */
function isBare({ workTree, config, gitDir, commonDir }: Repo): boolean {
  return workTree === null && gitDir === commonDir && config.getBoolean("core.bare") !== false;
}

/** In full. `undefined` for a revision that is no branch. */
async function refToMove({ refs }: Repo, branch: string): Promise<string | undefined> {
  if (branch === "HEAD") return (await refs.follow("HEAD")).name;
  const { name, id } = await refs.follow(branch.startsWith("refs/heads/") ? branch : `refs/heads/${branch}`);
  return id ? name : undefined;
}

async function decide(site: Site, options: RebaseOptions): Promise<Outcome<RebaseResult>> {
  const { repo, head } = site;
  const { committer } = options;
  const origin = { name: head.name, id: head.id ?? (await resolveCommit(repo, "HEAD")) };
  // The guard is spared a call that repeats another, and a staged change would be lost.
  if (site.cutShort) await refuseStaged(site);
  else await checkBranchIsFree(repo, head.name);
  const { result, onto, replayed } = await rebaseObjects(repo, origin.id, options, site.tree);
  if (!replayed) return { result };

  // Git checks out the last of the commits that stay as they are.
  const firstMoved = replayed.picked.findIndex(({ from, to }, n) => from !== to || from !== replayed.taken[n]);
  const kept = firstMoved < 0 ? replayed.picked.length : firstMoved;
  const start = {
    id: replayed.picked[kept - 1]?.to ?? onto,
    message: reflogLine(repo, "start", `checkout ${options.onto ?? options.upstream}`),
  };
  const steps = [start, ...stepsOf(repo, replayed.picked.slice(kept))];
  const state = { origin, onto, strategy: options, todo: [], done: [], rewritten: [] };
  const outcome = await landing(repo, { state, replayed, steps, committer });
  return { ...outcome, result, marks: { ...outcome.marks, ORIG_HEAD: origin.id } };
}

async function rebaseCommits(repo: Repo, name: string | undefined, options: RebaseOptions): Promise<RebaseResult> {
  const { branch = "HEAD", committer, signal } = options;
  if (name) {
    placeOf(repo.refs, name);
    await checkNotInUse(repo, name);
  }
  const tip = await resolveCommit(repo, name ?? branch);
  const { result, onto } = await inBatch(repo.objects, (objects) => rebaseObjects({ ...repo, objects }, tip, options));
  throwIfAborted(signal);
  if (name && result.commit && result.commit !== tip)
    await updateRef(repo.refs, name, result.commit, {
      expected: tip,
      committer,
      message: finishLine(repo, name, onto),
    });
  return result;
}

async function rebaseObjects(repo: Repo, tip: string, options: RebaseOptions, workTree?: WorkTree): Promise<Rebased> {
  const upstream = await resolveCommit(repo, options.upstream === "-" ? "@{-1}" : options.upstream);
  const onto = options.onto === undefined ? upstream : await resolveCommit(repo, options.onto);
  warnOfIgnored(repo, "rebase");
  const graph = await CommitGraph.open(repo);
  const attributes = attributesAt(repo, await treeOf(repo, tip), workTree);
  const choice = await chooseCommits(repo, graph, { tip, upstream, onto }, attributes, options.signal);
  if (!choice) return { onto, result: { status: "done", commit: tip, conflicts: [], stoppedAt: null, dropped: [] } };
  const replayed = await replay(repo, graph, onto, choice.todo, options, workTree);
  return { onto, replayed, result: resultOf(replayed, choice.dropped) };
}
