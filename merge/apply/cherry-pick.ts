// A cherry-pick, and a revert, which is one backward.
import { CommitGraph } from "../../history/commit-graph.js";
import type { CommitText } from "../../history/commit-text.js";
import { tidyMessage } from "../../history/message.js";
import { resolveCommit } from "../../history/revisions/resolve-revision.js";
import { committerOf, signaturesOf, warnIfUnsigned } from "../../history/write-commit.js";
import { checkText } from "../../lib/arguments.js";
import { formatSignature } from "../../lib/identity.js";
import type { Signature } from "../../lib/signature.js";
import type { Repo } from "../../repo/repo.js";
import { applyChange, type CommitChange, firstLine, readChange, reworded, writeCopy } from "./commit-change.js";
import { refuseStaged, refuseUnfinished } from "./guards.js";
import { advance } from "./move-head.js";
import { type Outcome, operate, type Site, treeOf } from "./operation.js";
import type { CherryPickOptions, MergeResult, RevertOptions } from "./options.js";
import { checkChoices, warnOfIgnored } from "./settings.js";
import { conflictMessage, forgetMessage, waitingText, writeStateFiles } from "./state-files.js";

/** What tells the two apart. */
interface Way {
  readonly name: "cherry-pick" | "revert";
  readonly direction: "forward" | "backward";
  readonly ref: string;
  readonly committer: Signature;
  readonly textFor: (change: CommitChange) => Promise<CommitText>;
}

export function cherryPick(repo: Repo, options: CherryPickOptions): Promise<MergeResult> {
  const committer = committerOf(repo, options.committer);
  const textFor = ({ commit, text }: CommitChange): Promise<CommitText> =>
    reworded(repo, commit, text, options.message);
  return pick(repo, options, {
    name: "cherry-pick",
    direction: "forward",
    ref: "CHERRY_PICK_HEAD",
    committer,
    textFor,
  });
}

export function revert(repo: Repo, options: RevertOptions): Promise<MergeResult> {
  const { author, committer } = signaturesOf(repo, options);
  const textFor = async (change: CommitChange): Promise<CommitText> => {
    const message = options.message === undefined ? await revertMessage(repo, change) : tidyMessage(options.message);
    return { author: formatSignature(author), message, encoding: null };
  };
  return pick(repo, options, { name: "revert", direction: "backward", ref: "REVERT_HEAD", committer, textFor });
}

function pick(repo: Repo, options: CherryPickOptions, way: Way): Promise<MergeResult> {
  checkText("rev", options.rev);
  checkChoices(repo, options);
  return operate(repo, { ...options, guard: refuseUnfinished, decide: (site) => decide(site, options, way) });
}

async function decide(site: Site, options: CherryPickOptions, way: Way): Promise<Outcome<MergeResult>> {
  const { repo, head } = site;
  const { committer } = way;
  const picked = await resolveCommit(repo, options.rev === "-" ? "@{-1}" : options.rev);
  const change = await readChange(repo, await CommitGraph.open(repo), picked, options.mainline);
  await refuseStaged(site);
  warnOfIgnored(repo, way.name);
  const text = await way.textFor(change);
  const ours = await treeOf(repo, head.id);
  const files = await applyChange(repo, ours, change, way.direction, options);
  const { tree, conflicts } = files;
  if (conflicts.length > 0) {
    return {
      result: { status: "conflicts", commit: null, conflicts },
      files,
      marks: { AUTO_MERGE: tree, [way.ref]: picked },
      record: () =>
        writeStateFiles(repo, { MERGE_MSG: conflictMessage(repo, waitingText(repo, text).message, conflicts) }),
    };
  }
  if (tree === ours && !options.allowEmpty) return { result: { status: "up-to-date", commit: head.id, conflicts } };
  warnIfUnsigned(repo, "commit");
  const commit = await writeCopy(repo, text, { tree, parent: head.id, committer });
  const reason = `${repo.context.env?.GIT_REFLOG_ACTION ?? way.name}: ${firstLine(text)}`;
  return {
    result: { status: "merged", commit, conflicts },
    files,
    move: advance(head, commit, reason, committer),
    tidy: () => forgetMessage(repo),
  };
}

async function revertMessage(repo: Repo, { commit, parent, isMerge, text }: CommitChange): Promise<string> {
  const { message } = text.encoding === null ? text : await repo.objects.readCommit(commit);
  const subject = firstLine({ ...text, message });
  const undone = /^Revert "(?!Revert ")(.*)$/s.exec(subject)?.[1];
  const title = undone === undefined ? `Revert "${subject}"` : `Reapply "${undone}`;
  return `${title}\n\nThis reverts commit ${commit}${isMerge ? `, reversing\nchanges made to ${parent}` : ""}.\n`;
}
