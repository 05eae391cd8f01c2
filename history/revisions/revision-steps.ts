// What follows the start of a revision: "~2", "^{tree}", ":path".

import { GitError } from "../../lib/errors.js";
import { isWindowsPath } from "../../lib/fs/native-path.js";
import { below, normalize } from "../../lib/fs/path.js";
import { peel, peelTags } from "../../odb/peel.js";
import { readFullIndex } from "../../repo/full-index.js";
import type { Repo } from "../../repo/repo.js";
import { composed } from "../../repo/trees/spelling.js";
import { entryAt } from "../../repo/trees/tree-path.js";
import { CommitGraph } from "../commit-graph.js";
import { searchMessages } from "./message-search.js";
import { unknownRevision } from "./resolve-name.js";
import type { RevisionStep } from "./revision-syntax.js";

export async function stagedId(repo: Repo, given: string, stage: number): Promise<string> {
  const path = fromRoot(repo, given);
  const entry = (await readFullIndex(repo)).entries.find((each) => each.path === path && each.stage === stage);
  if (!entry) throw new GitError("PATH_NOT_FOUND", `'${path}' is not in the index at stage ${stage}`);
  return entry.id;
}

export async function takeStep(repo: Repo, id: string, step: RevisionStep, rev: string): Promise<string> {
  if (step.kind === "peel") {
    if (step.type === null) return (await peelTags(repo.objects, id)).id;
    if (step.type !== "object") return peel(repo.objects, id, step.type, rev);
    await repo.objects.header(id);
    return id;
  }
  if (step.kind === "path") {
    const entry = await entryAt(repo.objects, await peel(repo.objects, id, "tree", rev), fromRoot(repo, step.path));
    if (!entry) throw new GitError("PATH_NOT_FOUND", `unknown revision '${rev}': there is no such path`);
    return entry.id;
  }
  let commit: string | undefined = await peel(repo.objects, id, "commit", rev);
  if (step.kind === "search") return searchMessages(repo, step.pattern, commit);
  const graph = await CommitGraph.open(repo);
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
function fromRoot(repo: Repo, given: string): string {
  const path = composed(repo, given);
  if (!/^\.\.?\//.test(path)) return path;
  return normalize(below(repo.subfolder, isWindowsPath(repo.gitDir) ? path.replaceAll("\\", "/") : path));
}
