// Picks commits one after another, up to the first conflict. Only objects are written.
import type { CommitGraph } from "../../history/commit-graph.js";
import type { CommitText } from "../../history/commit-text.js";
import { committerOf, warnIfUnsigned } from "../../history/write-commit.js";
import { pacer } from "../../lib/async.js";
import type { Repo } from "../../repo/repo.js";
import { type AttributeReader, attributesInTree } from "../../worktree/rules/attribute-source.js";
import type { WorkTree } from "../../worktree/work-tree.js";
import { applyChange, firstLine, readChange, writeCopy } from "../apply/commit-change.js";
import { treeOf } from "../apply/operation.js";
import type { CommittingOptions } from "../apply/options.js";
import type { MergeConflict } from "../conflict.js";
import { attributesOnDisk } from "../content/drivers.js";
import type { RebaseResult } from "./options.js";

/** The commit that has conflicts, and the tree with their markers. */
export interface Stop {
  readonly commit: string;
  readonly text: CommitText;
  readonly tree: string;
  readonly conflicts: readonly MergeConflict[];
}

/** A commit and its successor, which is itself if it needed no change. */
export interface Picked {
  readonly from: string;
  readonly to: string;
  readonly subject: string;
}

export interface Replay {
  /** The last commit that is finished. */
  readonly tip: string;
  readonly picked: readonly Picked[];
  /** Those that changed something, and no longer do. */
  readonly emptied: readonly string[];
  readonly stop?: Stop;
  /** The commits that have been dealt with, the one of `stop` included. */
  readonly taken: readonly string[];
  readonly left: readonly string[];
}

/** `workTree` is left out for a rebase on commits alone. */
export async function replay(
  repo: Repo,
  graph: CommitGraph,
  base: string,
  todo: readonly string[],
  options: CommittingOptions,
  workTree?: WorkTree,
): Promise<Replay> {
  const pace = pacer(options.signal);
  const picked: Picked[] = [];
  const emptied: string[] = [];
  let tip = base;
  for (const [n, commit] of todo.entries()) {
    await pace();
    const change = await readChange(repo, graph, commit);
    const { text, parent } = change;
    let next: string | undefined = commit;
    if (parent !== tip) {
      const committer = committerOf(repo, options.committer);
      const ours = await treeOf(repo, tip);
      const attributes = attributesAt(repo, ours, workTree);
      const { tree, conflicts } = await applyChange(repo, ours, change, "forward", options, attributes);
      if (conflicts.length > 0) {
        const stop = { commit, text, tree, conflicts };
        return { tip, picked, emptied, stop, taken: todo.slice(0, n + 1), left: todo.slice(n + 1) };
      }
      // A commit that was empty from the start was meant to be.
      const isEmptied = tree === ours && (await treeOf(repo, parent)) !== (await treeOf(repo, commit));
      warnIfUnsigned(repo, "commit");
      next = isEmptied ? undefined : await writeCopy(repo, text, { tree, parent: tip, committer });
    }
    if (next) picked.push({ from: commit, to: next, subject: firstLine(text) });
    else emptied.push(commit);
    tip = next ?? tip;
    options.onProgress?.({ done: n + 1, total: todo.length });
  }
  return { tip, picked, emptied, taken: todo, left: [] };
}

/** Git has each commit checked out when it picks the next, and so obeys that one's attributes, and untracked ones. */
export function attributesAt(repo: Repo, tree: string, workTree: WorkTree | undefined): AttributeReader {
  return async (name) => {
    const committed = await attributesInTree(repo, tree, name);
    return committed.bytes || !workTree || workTree.tracked(name) ? committed : attributesOnDisk(repo, name);
  };
}

/** `dropped` are the commits that were left out beforehand. */
export function resultOf({ tip, stop, emptied }: Replay, dropped: readonly string[] = []): RebaseResult {
  const all = [...dropped, ...emptied];
  if (!stop) return { status: "done", commit: tip, conflicts: [], stoppedAt: null, dropped: all };
  return { status: "conflicts", commit: null, conflicts: stop.conflicts, stoppedAt: stop.commit, dropped: all };
}
