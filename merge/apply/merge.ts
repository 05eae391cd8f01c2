import { CommitGraph } from "../../history/commit-graph.js";
import { findMergeBases } from "../../history/merge-bases.js";
import { tidyMessage } from "../../history/message.js";
import { signaturesOf, warnIfUnsigned, writeCommit } from "../../history/write-commit.js";
import { checkText } from "../../lib/arguments.js";
import { GitError } from "../../lib/errors.js";
import type { Repo } from "../../repo/repo.js";
import { toCommitEncoding } from "../../worktree/staging/prepared-message.js";
import { mergeTrees } from "../merge-trees.js";
import { refuseStaged, refuseUnfinished } from "./guards.js";
import { defaultMessage, findSource, type MergeSource } from "./merge-source.js";
import { advance } from "./move-head.js";
import { type Outcome, operate, type Site, treeOf } from "./operation.js";
import type { MergeOptions, MergeResult } from "./options.js";
import { checkChoices, fastForwardMode, warnOfIgnored } from "./settings.js";
import { conflictMessage, forgetMessage, writeStateFiles } from "./state-files.js";

export function merge(repo: Repo, options: MergeOptions): Promise<MergeResult> {
  checkText("rev", options.rev);
  checkChoices(repo, options);
  return operate(repo, { ...options, guard: refuseUnfinished, decide: (site) => decide(site, options) });
}

async function decide(site: Site, options: MergeOptions): Promise<Outcome<MergeResult>> {
  const { repo, head } = site;
  const source = await findSource(repo, options.rev);
  const mode = fastForwardMode(repo, head, options);
  if (head.id === null) {
    if (mode === false) throw new GitError("NO_COMMITS", "a branch without commits can only be fast-forwarded");
    return fastForward(site, source, "initial pull", options);
  }
  const marks = { ORIG_HEAD: head.id };
  const bases = await findMergeBases(await CommitGraph.open(repo), head.id, source.commit, options.signal);
  if (bases.includes(source.commit)) return { result: { status: "up-to-date", commit: head.id, conflicts: [] }, marks };

  const mayFastForward = mode === "only" || (mode && !source.isPassingTag);
  if (mayFastForward && bases.includes(head.id)) {
    const remark = options.message === undefined ? "" : " (no commit created; -m option ignored)";
    return {
      ...(await fastForward(site, source, `${actionOf(repo, source)}: Fast-forward${remark}`, options)),
      marks,
    };
  }
  if (mode === "only")
    throw new GitError(
      "NOT_FAST_FORWARD",
      `HEAD has commits that '${options.rev}' lacks, so it cannot be fast-forwarded`,
    );
  return mergeCommit(site, head.id, source, { ...options, fastForward: mayFastForward });
}

async function fastForward(
  { repo, head }: Site,
  { commit }: MergeSource,
  reason: string,
  { committer }: MergeOptions,
): Promise<Outcome<MergeResult>> {
  return {
    result: { status: "fast-forward", commit, conflicts: [] },
    files: { tree: await treeOf(repo, commit), carriesOver: await treeOf(repo, head.id) },
    move: advance(head, commit, reason, committer),
    tidy: () => forgetMessage(repo),
  };
}

async function mergeCommit(
  site: Site,
  ours: string,
  source: MergeSource,
  options: MergeOptions,
): Promise<Outcome<MergeResult>> {
  const { repo, head } = site;
  const { author, committer } = signaturesOf(repo, options);
  await refuseStaged(site);
  warnOfIgnored(repo, "merge");
  const message = tidyMessage(options.message ?? defaultMessage(repo.config, source, head));
  const labels = { ours: "HEAD", theirs: source.label };
  const sides = { ours, theirs: source.commit, base: undefined, labels };
  const files = await mergeTrees(repo, { ...options, ...sides, onProgress: undefined });
  const { tree, conflicts } = files;
  if (conflicts.length > 0) {
    const state = {
      MERGE_MSG: conflictMessage(repo, toCommitEncoding(repo.config, message), conflicts),
      MERGE_MODE: options.fastForward ? "" : "no-ff",
      MERGE_HEAD: `${source.id}\n`,
    };
    return {
      result: { status: "conflicts", commit: null, conflicts },
      files,
      marks: { ORIG_HEAD: ours, AUTO_MERGE: tree },
      record: () => writeStateFiles(repo, state),
    };
  }
  warnIfUnsigned(repo, "commit");
  const parents = [ours, source.commit];
  const commit = await writeCommit(repo, { tree, parents, message, author, committer }, [source.id]);
  return {
    result: { status: "merged", commit, conflicts },
    files,
    marks: { ORIG_HEAD: ours },
    move: advance(head, commit, `${actionOf(repo, source)}: Merge made by the 'ort' strategy.`, committer),
    tidy: () => forgetMessage(repo),
  };
}

function actionOf({ context }: Repo, { label }: MergeSource): string {
  return context.env?.GIT_REFLOG_ACTION ?? `merge ${label}`;
}
