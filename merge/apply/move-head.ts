// Moves HEAD and its branch in one transaction, however many steps the reflog is to show.
import { GitError } from "../../lib/errors.js";
import type { Identity } from "../../lib/identity.js";
import { changeRefs, logged, placeOf } from "../../refs/change-refs.js";
import type { RefView } from "../../refs/ref-view.js";
import type { RefChange } from "../../refs/ref-writer.js";
import type { Repo } from "../../repo/repo.js";
import type { Head } from "../../worktree/checkout/destination.js";

/** A line of HEAD's reflog. */
export interface HeadStep {
  readonly id: string;
  readonly message: string;
}

export interface HeadMove {
  readonly to: Head & { readonly id: string };
  readonly steps: readonly HeadStep[];
  /** Unless `to` is detached: where its branch must be now, and the line for that branch's reflog. */
  readonly branch?: { readonly from: string | null; readonly message: string };
  readonly committer?: Identity;
}

/** The move of a commit or a reset: HEAD stays on its branch, or stays detached. */
export function advance(head: Head, id: string, message: string, committer?: Identity): HeadMove {
  const branch = head.name === "HEAD" ? undefined : { from: head.id, message };
  const staysDetached = !branch && id === head.id;
  return { to: { name: head.name, id }, steps: staysDetached ? [] : [{ id, message }], branch, committer };
}

/** Fails as `moveHead` would, for a ref that is locked or has moved, and changes nothing. */
export function checkHeadMove(repo: Repo, from: Head, move: HeadMove): Promise<void> {
  const places = changesOf(repo, from, move).map(({ place }) => ({ place }));
  return changeRefs(repo.refs, places, (view) => checkUnmoved(view, from, move).then(() => []));
}

export function moveHead(repo: Repo, from: Head, move: HeadMove): Promise<void> {
  const changes = changesOf(repo, from, move);
  return changeRefs(repo.refs, changes, (view) => checkUnmoved(view, from, move).then(() => changes));
}

function changesOf({ refs }: Repo, from: Head, { to, steps, branch, committer }: HeadMove): RefChange[] {
  const place = placeOf(refs, "HEAD");
  const lines = steps.map(({ id, message }, n) =>
    logged(refs, place, { message, committer }, { from: steps[n - 1]?.id ?? from.id, to: id }),
  );
  const log = { place, startsLog: lines[0]?.startsLog, entries: lines.flatMap(({ entries = [] }) => entries) };
  const value = { id: to.id, peeled: to.id };
  if (!branch) return [{ ...log, value }];
  const tip = placeOf(refs, to.name);
  const moved = logged(refs, tip, { message: branch.message, committer }, { from: branch.from, to: to.id });
  return [
    branch.from === to.id ? { place: tip } : { ...moved, value },
    to.name === from.name ? log : { ...log, value: { target: to.name } },
  ];
}

async function checkUnmoved(view: RefView, from: Head, { to, branch }: HeadMove): Promise<void> {
  const now = await view.follow("HEAD");
  if (now.name !== from.name) throw new GitError("REF_CHANGED", `HEAD now leads to ${now.name}`);
  checkId(from.name, now.id, from.id);
  if (branch) checkId(to.name, (await view.follow(to.name)).id, branch.from);
}

function checkId(name: string, id: string | null, expected: string | null): void {
  if (id !== expected)
    throw new GitError("REF_CHANGED", `${name} is ${id ?? "absent"}, but was expected to be ${expected ?? "absent"}`);
}
