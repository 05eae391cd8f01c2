// Brings the working tree, the state folder and the refs to where a replay has ended, all in one move.
import type { Identity } from "../../lib/identity.js";
import type { Repo } from "../../repo/repo.js";
import type { HeadMove, HeadStep } from "../apply/move-head.js";
import { type Outcome, treeOf } from "../apply/operation.js";
import type { RebaseResult } from "./options.js";
import { type RebaseState, removeRebaseState, writeRebaseState } from "./rebase-state.js";
import type { Picked, Replay } from "./replay.js";

export interface Run {
  readonly state: RebaseState;
  readonly replayed: Replay;
  /** All that HEAD's reflog is to show before the return to the branch. */
  readonly steps: readonly HeadStep[];
  readonly committer: Identity | undefined;
}

export async function landing(repo: Repo, run: Run): Promise<Omit<Outcome<RebaseResult>, "result">> {
  const { state, replayed, steps, committer } = run;
  const { tip, stop, picked, taken, left } = replayed;
  const detached = { to: { name: "HEAD", id: tip }, steps, committer };
  if (!stop) {
    const move = state.origin.name === "HEAD" ? detached : backToBranch(repo, run);
    return { files: { tree: await treeOf(repo, tip) }, move, tidy: () => removeRebaseState(repo) };
  }
  const rewritten = [...state.rewritten, ...picked.map(({ from, to }) => `${from} ${to}`)];
  return {
    files: { tree: stop.tree, conflicts: stop.conflicts, basis: state.stoppedAt },
    marks: { REBASE_HEAD: stop.commit, AUTO_MERGE: stop.tree },
    record: () => writeRebaseState(repo, { ...state, todo: left, rewritten }, taken, stop),
    move: detached,
  };
}

function backToBranch(repo: Repo, { state: { origin, onto }, replayed: { tip }, steps, committer }: Run): HeadMove {
  return {
    to: { name: origin.name, id: tip },
    steps: [...steps, { id: tip, message: reflogLine(repo, "finish", `returning to ${origin.name}`) }],
    branch: { from: origin.id, message: finishLine(repo, origin.name, onto) },
    committer,
  };
}

export function stepsOf(repo: Repo, picked: readonly Picked[]): HeadStep[] {
  return picked.map(({ from, to, subject }) => ({
    id: to,
    message: from === to ? `${actionOf(repo)}: fast-forward` : reflogLine(repo, "pick", subject),
  }));
}

/** The one line that a rebase leaves in its branch's reflog. */
export function finishLine(repo: Repo, branch: string, onto: string): string {
  return reflogLine(repo, "finish", `${branch} onto ${onto}`);
}

export function reflogLine(repo: Repo, step: string, text: string): string {
  return `${actionOf(repo)} (${step}): ${text}`;
}

function actionOf({ context }: Repo): string {
  return context.env?.GIT_REFLOG_ACTION ?? "rebase";
}
