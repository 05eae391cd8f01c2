// What one commit changed, applied to another tree or taken back from it. Only objects are written.
import type { CommitGraph } from "../../history/commit-graph.js";
import { type CommitText, readCommitText, repairUtf8 } from "../../history/commit-text.js";
import { tidyMessage } from "../../history/message.js";
import { shortId } from "../../history/revisions/short-id.js";
import { GitError } from "../../lib/errors.js";
import { formatSignature } from "../../lib/identity.js";
import type { Signature } from "../../lib/signature.js";
import { type HeaderField, serializeObjectText } from "../../odb/objects/object-text.js";
import { writeObject } from "../../odb/write-object.js";
import type { Repo } from "../../repo/repo.js";
import type { AttributeReader } from "../../worktree/rules/attribute-source.js";
import type { MergedTrees } from "../conflict.js";
import { mergeTrees } from "../merge-trees.js";
import { treeOf } from "./operation.js";
import type { CommittingOptions } from "./options.js";

export interface CommitChange {
  readonly commit: string;
  /** What it is compared with. `undefined` for a root. */
  readonly parent: string | undefined;
  readonly isMerge: boolean;
  readonly text: CommitText;
}

export async function readChange(
  repo: Repo,
  graph: CommitGraph,
  commit: string,
  mainline?: number,
): Promise<CommitChange> {
  const { parents } = await graph.node(commit);
  // It would pass for a root, and all of its files for its change.
  if (parents.length === 0 && (await repo.objects.readCommit(commit)).parents.length > 0)
    throw new GitError("MISSING_OBJECT", `what ${commit} changed is unknown: the history is shallow, and ends there`);
  const isMerge = parents.length > 1;
  if (isMerge && mainline === undefined)
    throw new GitError("INVALID_ARGUMENT", `${commit} is a merge; say with mainline which parent to compare it with`);
  if (mainline !== undefined && !(Number.isInteger(mainline) && mainline >= 1 && mainline <= (parents.length || 1)))
    throw new GitError("INVALID_ARGUMENT", `${commit} has no parent number ${mainline}`);
  return { commit, parent: parents[(mainline ?? 1) - 1], isMerge, text: await readCommitText(repo, commit) };
}

/** Merges the change into a tree, or with "backward" its opposite. */
export async function applyChange(
  repo: Repo,
  ours: string,
  { commit, parent, text }: CommitChange,
  direction: "forward" | "backward",
  options: CommittingOptions,
  attributes?: AttributeReader,
): Promise<MergedTrees> {
  const label = `${await shortId(repo, commit)} (${firstLine(text)})`;
  const after = { tree: await treeOf(repo, commit), label };
  const before = { tree: await treeOf(repo, parent), label: parent ? `parent of ${label}` : "(empty tree)" };
  const [base, theirs] = direction === "forward" ? [before, after] : [after, before];
  const labels = { base: base.label, ours: "HEAD", theirs: theirs.label };
  const sides = { base: base.tree, ours, theirs: theirs.tree, labels };
  return mergeTrees(repo, { ...options, ...sides, onProgress: undefined }, attributes);
}

/** A commit's text with another message, if there is one. That is in UTF-8, so the author has to be as well. */
export async function reworded(repo: Repo, commit: string, text: CommitText, message?: string): Promise<CommitText> {
  if (message === undefined) return text;
  const converted = text.encoding === null ? null : (await repo.objects.readCommit(commit)).author;
  return {
    author: converted ? repairUtf8(formatSignature(converted)) : text.author,
    message: tidyMessage(message),
    encoding: null,
  };
}

/** Unlike `writeCommit`, it takes the author and the message as they are, even where git would refuse them as new. */
export function writeCopy(
  { objects }: Repo,
  { author, message, encoding }: CommitText,
  { tree, parent, committer }: { tree: string; parent: string | null; committer: Signature },
): Promise<string> {
  const fields = { tree, parent, author, committer: formatSignature(committer), encoding };
  const headers: HeaderField[] = Object.entries(fields).filter(([, value]) => value !== null);
  return writeObject(objects, "commit", serializeObjectText({ headers, message }));
}

export function firstLine({ message }: CommitText): string {
  return message.split("\n", 1)[0];
}
