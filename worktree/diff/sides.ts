// Which two things a call of `diff` compares.
import { CommitGraph } from "../../history/commit-graph.js";
import { findMergeBases } from "../../history/merge-bases.js";
import { resolveCommit, resolveRevision } from "../../history/revisions/resolve-revision.js";
import { checkText } from "../../lib/arguments.js";
import { GitError } from "../../lib/errors.js";
import { HASHES } from "../../lib/object-id.js";
import { peel } from "../../odb/peel.js";
import type { Repo } from "../../repo/repo.js";
import type { DiffOptions } from "./options.js";

/** Trees are given by their ids. Without an old tree, the old side is the index. */
export type Sides =
  | { readonly kind: "trees"; readonly oldTree: string; readonly newTree: string }
  | { readonly kind: "staged"; readonly oldTree: string }
  | { readonly kind: "disk"; readonly oldTree: string | undefined };

const RANGE = /^(.*?)(\.\.\.?)(.*)$/s;

export async function resolveSides(repo: Repo, { from, to, staged, signal }: DiffOptions): Promise<Sides> {
  if (from != null) checkText("from", from);
  if (to !== undefined) checkText("to", to);
  const range = from ? await resolveRange(repo, from, signal) : undefined;
  if (range && to !== undefined) throw new GitError("INVALID_ARGUMENT", `the range '${from}' names both sides already`);
  if (staged && (range || to !== undefined))
    throw new GitError("INVALID_ARGUMENT", "the index can be compared with one revision, not with two");
  if (range) return range;
  if (from === undefined && to === undefined && !staged) return { kind: "disk", oldTree: undefined };
  const isEmpty = from === null || (from === undefined && !(await repo.refs.resolve("HEAD")));
  const oldTree = isEmpty ? HASHES[repo.objectFormat].emptyTree : await treeOf(repo, from ?? "HEAD");
  if (to !== undefined) return { kind: "trees", oldTree, newTree: await treeOf(repo, to) };
  return staged ? { kind: "staged", oldTree } : { kind: "disk", oldTree };
}

async function treeOf(repo: Repo, rev: string): Promise<string> {
  return peel(repo.objects, await resolveRevision(repo, rev, "treeish"), "tree", rev);
}

async function resolveRange(repo: Repo, text: string, signal?: AbortSignal): Promise<Sides | undefined> {
  const [, left, dots, right] = RANGE.exec(text) ?? [];
  if (!dots) return undefined;
  const [start, end] = [left || "HEAD", right || "HEAD"];
  try {
    const oldTree = await treeOf(repo, dots === ".." ? start : await mergeBase(repo, start, end, signal));
    return { kind: "trees", oldTree, newTree: await treeOf(repo, end) };
  } catch (error) {
    // The dots may belong to a path or a search, as in "HEAD:a..b".
    if (/[:{]/.test(left) && (await resolveRevision(repo, text).catch(() => undefined))) return undefined;
    throw error;
  }
}

async function mergeBase(repo: Repo, a: string, b: string, signal?: AbortSignal): Promise<string> {
  const [first, second] = [await resolveCommit(repo, a), await resolveCommit(repo, b)];
  const bases = await findMergeBases(await CommitGraph.open(repo), first, second, signal);
  if (bases.length === 0)
    throw new GitError("UNKNOWN_REVISION", `'${a}' and '${b}' have no merge base in the history that is here`);
  if (bases.length > 1)
    repo.context.warn("AMBIGUOUS_REF", `'${a}' and '${b}' have ${bases.length} merge bases; using ${bases[0]}`);
  return bases[0];
}
