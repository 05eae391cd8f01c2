// Where a checkout takes HEAD.

import { mergeBasesOf } from "../../history/merge-bases.js";
import { matchingRefs } from "../../history/revisions/resolve-name.js";
import { refNameOf, resolveCommit } from "../../history/revisions/resolve-revision.js";
import { previousBranch } from "../../history/revisions/resolve-selector.js";
import { GitError, hasCode } from "../../lib/errors.js";
import { folderOf } from "../../lib/fs/path.js";
import { displayName, isValidRefName } from "../../refs/ref-name.js";
import { setSymbolicRef } from "../../refs/symbolic-ref.js";
import { updateRef } from "../../refs/transaction.js";
import type { Repo } from "../../repo/repo.js";
import { checkBranchIsFree, worktreesOf } from "../../repo/unfinished.js";
import { guessRemoteBranch, setUpstream, type Upstream, upstreamFor } from "./tracking.js";

/** Dots inside braces, or after a colon, belong to a search or a path. */
const THREE_DOTS = /^((?:[^:{]|\{[^}]*})*?)\.\.\.(.*)$/s;

/** What HEAD leads to. `name` is a branch in full, or "HEAD" when it is detached. */
export interface Head {
  readonly name: string;
  /** `null` on a branch that has no commit yet. */
  readonly id: string | null;
}

export interface Destination extends Head {
  /** What the reflog calls it. Left out where HEAD stays as it is. */
  readonly label?: string;
  /** For a branch that has yet to be made. */
  readonly start?: { readonly label: string; readonly upstream: Upstream | undefined };
}

export interface Request {
  /** From `spellOut`. */
  readonly rev: string;
  readonly newBranch: string | undefined;
  readonly detach: boolean;
  /** Whether an earlier run may have made the new branch. */
  readonly resumes: boolean;
}

/** Replaces "-" and `@{-1}` by the branch or the commit that they stand for, and `@{upstream}` if it is a local branch. */
export async function spellOut(repo: Repo, rev: string): Promise<string> {
  const count = rev === "-" ? "1" : /^@\{-(0*[1-9]\d*)\}$/.exec(rev)?.[1];
  if (count) return previousBranch(repo, Number(count));
  const tracked = /@\{(?:u|upstream|push)\}$/i.test(rev) ? await refNameOf(repo, rev) : null;
  if (tracked?.startsWith("refs/heads/")) return displayName(tracked);
  return rev === "@" ? "HEAD" : rev;
}

/** The commit of the branch that is called so. In a checkout it outranks a tag of its name, as nowhere else. */
export async function branchTip({ refs }: Repo, rev: string): Promise<string | null> {
  return rev === "HEAD" ? null : (await refs.follow(`refs/heads/${rev}`)).id;
}

/** In a checkout, `A...B` is the one merge base of the two, either of which may be left out for HEAD. */
export async function mergeBaseNamed(repo: Repo, rev: string): Promise<string | undefined> {
  const [, left, right] = THREE_DOTS.exec(rev) ?? [];
  if (left === undefined) return undefined;
  const bases = await mergeBasesOf(repo, left || "HEAD", right || "HEAD");
  if (bases.length === 1) return bases[0];
  if (bases.length === 0) throw new GitError("NO_MERGE_BASE", `'${rev}' names no commit: there is no merge base`);
  throw new GitError("AMBIGUOUS_REVISION", `'${rev}' may be any of the merge bases ${bases.join(", ")}`);
}

async function resolveStart(repo: Repo, rev: string): Promise<string> {
  return (await mergeBaseNamed(repo, rev)) ?? resolveCommit(repo, rev);
}

export async function findDestination(repo: Repo, head: Head, request: Request): Promise<Destination> {
  const { rev, newBranch, detach } = request;
  if (newBranch !== undefined) return startBranch(repo, head, newBranch, request);
  if (rev === "HEAD" && !detach) return { name: head.name, id: await resolveCommit(repo, rev) };
  const name = `refs/heads/${rev}`;
  const id = await branchTip(repo, rev);
  if (id && detach) return { name: "HEAD", id, label: rev };
  if (id && name !== head.name) await checkNotInUse(repo, name);
  if (id) return { name, id, label: rev };
  try {
    return { name: "HEAD", id: await resolveStart(repo, rev), label: rev };
  } catch (error) {
    const guess = !detach && hasCode(error, "UNKNOWN_REVISION") && (await guessRemoteBranch(repo, rev));
    if (!guess) throw error;
    return startBranch(repo, head, rev, { ...request, rev: guess });
  }
}

/** The config comes first: a second run that finds the branch would not write it. */
export async function moveHead(repo: Repo, from: Head, to: Destination): Promise<void> {
  const { refs, context } = repo;
  const { name, id, label, start } = to;
  if (label === undefined) return;
  if (start?.upstream) await setUpstream(repo, label, start.upstream);
  if (start && id) await updateRef(refs, name, id, { expected: null, message: `branch: Created from ${start.label}` });
  const left = from.name === "HEAD" ? from.id : displayName(from.name);
  const message = context.env?.GIT_REFLOG_ACTION ?? `checkout: moving from ${left} to ${label}`;
  if (name === "HEAD") await updateRef(refs, "HEAD", id, { follow: false, message });
  else await setSymbolicRef(refs, "HEAD", name, { message });
}

async function startBranch(repo: Repo, head: Head, branch: string, { rev, resumes }: Request): Promise<Destination> {
  const name = `refs/heads/${branch}`;
  if (!isValidRefName(name) || branch === "HEAD" || branch.startsWith("-"))
    throw new GitError("INVALID_ARGUMENT", `'${branch}' is not a valid name for a branch`);
  await checkStartIsClear(repo, rev);
  const id = rev === "HEAD" && head.id === null ? null : await resolveStart(repo, rev);
  if (resumes && id && (await repo.refs.follow(name)).id === id) return { name, id, label: branch };
  await checkNameIsFree(repo, name);
  const ref = id && (await refNameOf(repo, rev));
  const upstream = ref ? upstreamFor(repo.config, branch, ref) : undefined;
  return { name, id, label: branch, start: { label: rev, upstream } };
}

async function checkStartIsClear(repo: Repo, rev: string): Promise<void> {
  const names = (await matchingRefs(repo, rev)).map(({ name }) => name);
  if (names.length > 1 && repo.config.getBoolean("core.warnAmbiguousRefs") !== false)
    throw new GitError("AMBIGUOUS_REVISION", `cannot start a branch at '${rev}', which may be ${names.join(" or ")}`);
}

/** Making the ref would refuse these too, but only when the files have been changed. */
async function checkNameIsFree({ refs }: Repo, name: string): Promise<void> {
  if (await refs.read(name)) throw new GitError("ALREADY_EXISTS", `the branch '${displayName(name)}' exists already`);
  const others = [...(await refs.listStored(`${name}/`)).keys()];
  for (let above = folderOf(name); above !== "refs/heads"; above = folderOf(above))
    if (await refs.read(above)) others.push(above);
  if (others.length > 0) throw new GitError("ALREADY_EXISTS", `cannot create ${name}: ${others[0]} is in the way`);
}

/** Refuses a branch that another worktree is on. */
export async function checkNotInUse(repo: Repo, name: string): Promise<void> {
  for (const { gitDir, head } of await worktreesOf(repo)) {
    const isBare = gitDir === repo.commonDir && repo.config.getBoolean("core.bare");
    const value = gitDir === repo.gitDir || isBare ? undefined : await repo.refs.read(head);
    if (value && "target" in value && value.target === name)
      throw new GitError("LOCKED", `the branch '${displayName(name)}' is checked out in the worktree of ${gitDir}`);
  }
  await checkBranchIsFree(repo, name);
}
