import { peel } from "../../odb/peel.js";
import type { Repo } from "../../repo/repo.js";
import { composed } from "../../repo/trees/spelling.js";
import { searchMessages } from "./message-search.js";
import { matchingRefs, resolveName } from "./resolve-name.js";
import { previousBranch, resolveFromLog, trackingRef } from "./resolve-selector.js";
import { stagedId, takeStep } from "./revision-steps.js";
import { parseRevision, type RevisionStart, type RevisionStep } from "./revision-syntax.js";
import type { Wanted } from "./short-id-choice.js";

/** `wanted` settles an ambiguous short id that has no suffix to do so. */
export async function resolveRevision(repo: Repo, rev: string, wanted?: Wanted): Promise<string> {
  const { start, steps } = parseRevision(composed(repo, rev));
  let id = await resolveStart(repo, start, steps.length > 0 ? wantedBy(steps[0]) : wanted);
  for (const step of steps) id = await takeStep(repo, id, step, rev);
  return id;
}

/** The commit that a revision leads to, where nothing else can be meant. */
export async function resolveCommit(repo: Repo, rev: string): Promise<string> {
  return peel(repo.objects, await resolveRevision(repo, rev, "committish"), "commit", rev);
}

export async function resolveTree(repo: Repo, rev: string): Promise<string> {
  return peel(repo.objects, await resolveRevision(repo, rev), "tree", rev);
}

export async function refNameOf(repo: Repo, rev: string): Promise<string | null> {
  const { start, steps } = parseRevision(composed(repo, rev));
  if (steps.length > 0 || (start.kind !== "name" && start.kind !== "previous")) return null;
  const given = start.kind === "name" ? start.name : await previousBranch(repo, start.count);
  const name = start.selector === undefined ? given : await trackingRef(repo, given, start.selector);
  const ref = name && (await matchingRefs(repo, name))[0];
  return ref ? (await repo.refs.follow(ref.name)).name : null;
}

function wantedBy(step: RevisionStep): Wanted | undefined {
  if (step.kind !== "peel") return step.kind === "path" ? "treeish" : "committish";
  if (step.type === "commit") return "committish";
  return step.type === "tree" ? "treeish" : undefined;
}

async function resolveStart(repo: Repo, start: RevisionStart, wanted?: Wanted): Promise<string> {
  if (start.kind === "search") return searchMessages(repo, start.pattern);
  if (start.kind === "index") return stagedId(repo, start.path, start.stage);
  if (start.kind === "name" && start.selector === undefined) return resolveName(repo, start.name, wanted);
  const name = start.kind === "name" ? start.name : await previousBranch(repo, start.count);
  if (start.selector === undefined) return resolveName(repo, name, wanted);
  const tracking = await trackingRef(repo, name, start.selector);
  return tracking ? resolveName(repo, tracking, wanted) : resolveFromLog(repo, name, start.selector);
}
