import { checkCall } from "./check-call.js";
import { peel } from "./peel.js";
import type { Repository } from "./repository.js";
import { matchingRefs, resolveName } from "./resolve-name.js";
import { parseRevision, type RevisionStart, type RevisionStep } from "./revision-syntax.js";
import type { Wanted } from "./short-id-choice.js";

/** `wanted` settles an ambiguous short id that has no suffix to do so. */
export async function resolveRevision(repo: Repository, rev: string, wanted?: Wanted): Promise<string> {
  const { start, steps } = parseRevision(rev);
  let id = await resolveStart(repo, start, steps.length > 0 ? wantedBy(steps[0]) : wanted);
  for (const step of steps) id = await (await import("./revision-steps.js")).takeStep(repo, id, step, rev);
  return id;
}

/** The commit that a revision leads to, where nothing else can be meant. */
export async function resolveCommit(repo: Repository, rev: string): Promise<string> {
  return peel(repo, await resolveRevision(repo, rev, "committish"), "commit", rev);
}

/** The full name of the ref that a revision is, after symbolic refs. `null` for any other revision, such as "HEAD~1". */
export async function refNameOf(repo: Repository, rev: string): Promise<string | null> {
  checkCall(repo);
  const { start, steps } = parseRevision(rev);
  if (steps.length > 0 || (start.kind !== "name" && start.kind !== "previous")) return null;
  const { previousBranch, trackingRef } = await import("./resolve-selector.js");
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

async function resolveStart(repo: Repository, start: RevisionStart, wanted?: Wanted): Promise<string> {
  if (start.kind === "search") return (await import("./message-search.js")).searchMessages(repo, start.pattern);
  if (start.kind === "index") return (await import("./revision-steps.js")).stagedId(repo, start.path, start.stage);
  if (start.kind === "name" && start.selector === undefined) return resolveName(repo, start.name, wanted);
  const { previousBranch, resolveFromLog, trackingRef } = await import("./resolve-selector.js");
  const name = start.kind === "name" ? start.name : await previousBranch(repo, start.count);
  if (start.selector === undefined) return resolveName(repo, name, wanted);
  const tracking = await trackingRef(repo, name, start.selector);
  return tracking ? resolveName(repo, tracking, wanted) : resolveFromLog(repo, name, start.selector);
}
