import { GitError } from "../lib/errors.js";
import { join, normalize } from "../lib/path.js";
import { peel, peelTags } from "./peel.js";
import type { Repository } from "./repository.js";
import { matchingRefs, resolveName, unknownRevision, type Wanted } from "./resolve-name.js";
import { parseRevision, type RevisionStart, type RevisionStep } from "./revision-syntax.js";
import { entryAt } from "./tree-walk.js";

export async function resolveRevision(repo: Repository, rev: string): Promise<string> {
  const { start, steps } = parseRevision(rev);
  let id = await resolveStart(repo, start, wantedBy(steps[0]));
  for (const step of steps) id = await takeStep(repo, id, step, rev);
  return id;
}

/** The full name of the ref that a revision is, after symbolic refs. `null` for any other revision, such as "HEAD~1". */
export async function refNameOf(repo: Repository, rev: string): Promise<string | null> {
  const { start, steps } = parseRevision(rev);
  if (steps.length > 0 || (start.kind !== "name" && start.kind !== "previous")) return null;
  const { previousBranch, trackingRef } = await import("./resolve-selector.js");
  const given = start.kind === "name" ? start.name : await previousBranch(repo, start.count);
  const name = start.selector === undefined ? given : await trackingRef(repo, given, start.selector);
  const ref = name && (await matchingRefs(repo, name))[0];
  return ref ? (await repo.refs.follow(ref.name)).name : null;
}

function wantedBy(step: RevisionStep | undefined): Wanted {
  if (step?.kind === "peel") return step.type === "commit" || step.type === "tree" ? step.type : undefined;
  return step && (step.kind === "path" ? "tree" : "commit");
}

async function resolveStart(repo: Repository, start: RevisionStart, wanted: Wanted): Promise<string> {
  if (start.kind === "search") return (await import("./message-search.js")).searchMessages(repo, start.pattern);
  if (start.kind === "index") {
    const path = fromRoot(repo, start.path);
    const entry = (await repo.readIndex()).entries.find((each) => each.path === path && each.stage === start.stage);
    if (!entry) throw new GitError("PATH_NOT_FOUND", `'${path}' is not in the index at stage ${start.stage}`);
    return entry.id;
  }
  if (start.kind === "name" && start.selector === undefined) return resolveName(repo, start.name, wanted);
  const { previousBranch, resolveFromLog, trackingRef } = await import("./resolve-selector.js");
  const name = start.kind === "name" ? start.name : await previousBranch(repo, start.count);
  if (start.selector === undefined) return resolveName(repo, name, wanted);
  const tracking = await trackingRef(repo, name, start.selector);
  return tracking ? resolveName(repo, tracking, wanted) : resolveFromLog(repo, name, start.selector);
}

async function takeStep(repo: Repository, id: string, step: RevisionStep, rev: string): Promise<string> {
  if (step.kind === "peel") {
    if (step.type === null) return (await peelTags(repo, id)).id;
    if (step.type !== "object") return peel(repo, id, step.type, rev);
    await repo.objects.header(id);
    return id;
  }
  if (step.kind === "path") {
    const entry = await entryAt(repo, await peel(repo, id, "tree", rev), fromRoot(repo, step.path));
    if (!entry) throw new GitError("PATH_NOT_FOUND", `unknown revision '${rev}': there is no such path`);
    return entry.id;
  }
  let commit: string | undefined = await peel(repo, id, "commit", rev);
  if (step.kind === "search") return (await import("./message-search.js")).searchMessages(repo, step.pattern, commit);
  const graph = await (await import("./commit-graph.js")).CommitGraph.open(repo);
  const [generations, parent] = step.kind === "ancestor" ? [step.count, 0] : [Math.min(step.count, 1), step.count - 1];
  // Grafts and replace refs can make a commit its own ancestor.
  for (const passed = new Set<string>(); commit && passed.size < generations; ) {
    if (passed.has(commit)) throw unknownRevision(`unknown revision '${rev}': the history leads in a loop`);
    passed.add(commit);
    commit = (await graph.node(commit)).parents[parent];
  }
  if (!commit) throw unknownRevision(`unknown revision '${rev}': the history has no such commit`);
  return commit;
}

/** A path starts at the root unless it starts with "./" or "../". */
function fromRoot(repo: Repository, path: string): string {
  return /^\.\.?\//.test(path) ? normalize(join(repo.subfolder, path)) : path;
}
