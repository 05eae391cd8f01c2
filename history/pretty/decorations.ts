import { hasCode } from "../../lib/errors.js";
import { displayName } from "../../refs/ref-name.js";
import type { Repo } from "../../repo/repo.js";
import type { CommitGraph } from "../commit-graph.js";
import { peeledId } from "../describe.js";

/** The names at a commit, in the order of `git log --decorate`. */
export type Decorations = readonly { readonly name: string; readonly isTag?: boolean; readonly branch?: string }[];

export async function decorationsOf(repo: Repo, graph: CommitGraph, commit: string): Promise<Decorations> {
  const head = await repo.refs.follow("HEAD");
  const onBranch = head.id === commit && head.name.startsWith("refs/heads/");
  const names: Decorations[number][] = [];
  for (const { name, id } of await repo.refs.list()) {
    if (name.startsWith("refs/replace/")) {
      if (name.endsWith(commit) && repo.objects.replacements) names.push({ name: "replaced" });
    } else if (!(onBranch && name === head.name) && (id === commit || (await leadsTo(repo, id, commit)))) {
      names.push({ name: displayName(name), isTag: id !== commit || name.startsWith("refs/tags/") });
    }
  }
  if (head.id === commit) names.push({ name: "HEAD", branch: onBranch ? displayName(head.name) : undefined });
  if (graph.grafts.has(commit)) names.push({ name: "grafted" });
  return names.reverse();
}

export function formatDecorations(decorations: Decorations, style: Record<string, string | undefined>): string {
  const { prefix = " (", suffix = ")", separator = ", ", pointer = " -> ", tag = "tag: " } = style;
  const labels = decorations.map(
    ({ name, isTag, branch }) => (isTag ? tag : "") + name + (branch ? pointer + branch : ""),
  );
  return labels.length > 0 ? prefix + labels.join(separator) + suffix : "";
}

async function leadsTo(repo: Repo, id: string, commit: string): Promise<boolean> {
  try {
    return (await peeledId(repo, id)) === commit;
  } catch (error) {
    if (hasCode(error, "MISSING_OBJECT")) return false;
    throw error;
  }
}
