import { CommitGraph } from "../../history/commit-graph.js";
import { readCommitText } from "../../history/commit-text.js";
import { committerOf, warnIfUnsigned } from "../../history/write-commit.js";
import { GitError } from "../../lib/errors.js";
import type { Repo } from "../../repo/repo.js";
import { refuseConflicts } from "../../worktree/checkout/plan.js";
import { readPreparedMessage } from "../../worktree/staging/prepared-message.js";
import { firstLine, reworded, writeCopy } from "../apply/commit-change.js";
import { findWaiting, refuseSeries, refuseStaged, refuseUnstaged, unfinished } from "../apply/guards.js";
import { type Outcome, operate, type Site, treeOf } from "../apply/operation.js";
import { checkChoices } from "../apply/settings.js";
import { hasStateFile, REBASE_FOLDER } from "../apply/state-files.js";
import { withScriptedAuthor } from "./author-script.js";
import { landing, reflogLine, stepsOf } from "./landing.js";
import type { ContinueRebaseOptions, RebaseResult } from "./options.js";
import { type RebaseState, readRebaseState } from "./rebase-state.js";
import { type Picked, replay, resultOf } from "./replay.js";

export function continueRebase(repo: Repo, options: ContinueRebaseOptions): Promise<RebaseResult> {
  const { signal, skip } = options;
  checkChoices(repo, options);
  const guard = async (site: Site): Promise<void> => {
    // The folder may tell of commits that HEAD never got, or the index hold files of another step.
    if (site.cutShort) throw cutShortAt(site.cutShort.to.id);
    await readRebaseState(repo);
    if (skip) return;
    refuseConflicts(site.tree.index.entries);
    await refuseUnstaged(site, "stage or undo these changes first", signal);
  };
  return operate(repo, { signal, guard, decide: (site) => decide(site, options) });
}

/** The commit holds the user's resolutions, and no ref may lead to it. */
function cutShortAt(commit: string | null): GitError {
  const remedy = "unless the same call again finishes it, use abortRebase with force";
  return unfinished("step of this rebase", `it was cut short on the way to ${commit}, so ${remedy}`);
}

async function decide(site: Site, options: ContinueRebaseOptions): Promise<Outcome<RebaseResult>> {
  const { repo, head } = site;
  const state = await readRebaseState(repo);
  if (head.name !== "HEAD" || head.id === null)
    throw new GitError("REF_CHANGED", `HEAD has left the rebase for ${head.name}; end the rebase with abortRebase`);
  await refuseSeries(repo);
  const waiting = await findWaiting(repo);
  const isOwnPick = waiting?.kind === "cherry-pick" && waiting.id === state.stoppedAt;
  if (waiting && !isOwnPick) throw unfinished(waiting.kind, "commit it, or drop it with abortMerge");

  const resolved = options.skip ? undefined : await commitResolution(site, state, options);
  const graph = await CommitGraph.open(repo);
  const {
    favor = state.strategy.favor,
    renames = state.strategy.renames,
    minSimilarity = state.strategy.minSimilarity,
  } = options;
  const strategy = { ...options, favor, renames, minSimilarity };
  const replayed = await replay(repo, graph, resolved?.to ?? head.id, state.todo, strategy, site.tree);
  const first = resolved ? [resolved] : [];
  const steps = [
    ...first.map(({ to, subject }) => ({ id: to, message: reflogLine(repo, "continue", subject) })),
    ...stepsOf(repo, replayed.picked),
  ];
  const whole = { ...replayed, picked: [...first, ...replayed.picked] };
  const outcome = await landing(repo, { state, replayed: whole, steps, committer: options.committer });
  // A commit of the user's would have used up the message.
  const isEmptied = !options.skip && !resolved && (await hasStateFile(repo, "MERGE_MSG"));
  return { ...outcome, result: resultOf(replayed, isEmptied && state.stoppedAt ? [state.stoppedAt] : []) };
}

/** Nothing if the index is as HEAD has it: the user has committed, or has left nothing of the change. */
async function commitResolution(
  site: Site,
  { stoppedAt }: RebaseState,
  options: ContinueRebaseOptions,
): Promise<Picked | undefined> {
  const { repo, head, index } = site;
  if (!stoppedAt) return void (await refuseStaged(site));
  const tree = await index.writeTree();
  if (tree === (await treeOf(repo, head.id))) return undefined;
  const committer = committerOf(repo, options.committer);
  warnIfUnsigned(repo, "commit");
  const message = options.message ?? (await readPreparedMessage(repo, `${REBASE_FOLDER}/message`));
  const picked = await reworded(repo, stoppedAt, await readCommitText(repo, stoppedAt), message);
  const text = await withScriptedAuthor(repo, stoppedAt, picked);
  const to = await writeCopy(repo, text, { tree, parent: head.id, committer });
  return { from: stoppedAt, to, subject: firstLine(text) };
}
