// What a merge was asked to bring in, and git's words for that: https://git-scm.com/docs/git-fmt-merge-msg
import { withoutSignature } from "../../history/message.js";
import { refNameOf, resolveRevision } from "../../history/revisions/resolve-revision.js";
import type { Config } from "../../lib/config/config.js";
import { GitError } from "../../lib/errors.js";
import { wildmatch } from "../../lib/syntax/wildmatch.js";
import { peel } from "../../odb/peel.js";
import { displayName } from "../../refs/ref-name.js";
import type { Repo } from "../../repo/repo.js";
import { linesIn } from "../../repo/unfinished.js";
import type { Head } from "../../worktree/checkout/destination.js";

export interface MergeSource {
  /** Of the commit, or of the annotated tag that named it. */
  readonly id: string;
  readonly commit: string;
  /** For conflict markers and the reflog. */
  readonly label: string;
  /** Such as "branch 'topic'". */
  readonly description: string;
  /** Without a signature. */
  readonly tagMessage?: string;
  /** Whether it is an annotated tag that the repository does not keep. Only a merge commit would remember it. */
  readonly isPassingTag?: boolean;
}

type Named = Pick<MergeSource, "id" | "label" | "description">;

const KINDS = [
  { folder: "refs/heads/", kind: "branch" },
  { folder: "refs/tags/", kind: "tag" },
  { folder: "refs/remotes/", kind: "remote-tracking branch" },
];

export async function findSource(repo: Repo, rev: string): Promise<MergeSource> {
  const { objects, refs } = repo;
  const named = rev === "FETCH_HEAD" ? await lastFetched(repo) : await revision(repo, rev === "-" ? "@{-1}" : rev);
  const commit = await peel(objects, named.id, "commit", rev);
  if (commit === named.id) return { ...named, commit };
  const tag = await objects.readTag(named.id);
  const isPassingTag = (await refs.follow(`refs/tags/${tag.name}`)).id !== named.id;
  return { ...named, commit, tagMessage: withoutSignature(tag.message), isPassingTag };
}

export function defaultMessage(config: Config, { description, tagMessage = "" }: MergeSource, head: Head): string {
  const branch = displayName(head.name);
  const given = config.getAll("merge.suppressDest");
  const unnamed = given.length > 0 ? given.slice(given.lastIndexOf("") + 1) : ["main", "master"];
  const into = unnamed.some((pattern) => wildmatch(pattern, { pathname: true })(branch)) ? "" : ` into ${branch}`;
  return `Merge ${description}${into}\n\n${tagMessage}`;
}

async function revision(repo: Repo, rev: string): Promise<Named> {
  const id = await resolveRevision(repo, rev, "committish");
  return { id, label: rev, description: await describe(repo, rev, id) };
}

async function describe(repo: Repo, rev: string, id: string): Promise<string> {
  const ref = await refNameOf(repo, rev);
  const known = KINDS.find(({ folder }) => ref?.startsWith(folder));
  if (ref && known) return `${known.kind} '${rev.includes("@{") ? displayName(ref) : rev}'`;
  const [, branch, back] = /^([^~^]+)(\^+|~\d*)$/.exec(rev) ?? [];
  if (branch && (await repo.refs.follow(`refs/heads/${branch}`)).id)
    return `branch '${branch}'${/^~0+$/.test(back) ? "" : " (early part)"}`;
  return `${(await repo.objects.header(id)).type === "tag" ? "tag" : "commit"} '${rev}'`;
}

/** The one ref that the last fetch marked for merging. Its first line alone may be some other branch. */
async function lastFetched(repo: Repo): Promise<Named> {
  const lines = (await linesIn(repo, repo.gitDir, "FETCH_HEAD")).map((line) => line.split("\t"));
  const wanted = lines.filter(([, mark]) => !mark);
  if (wanted.length === 0) throw new GitError("UNKNOWN_REVISION", "FETCH_HEAD marks nothing for merging");
  if (wanted.length > 1)
    throw new GitError("UNSUPPORTED", `FETCH_HEAD marks ${wanted.length} refs for merging; merge them one at a time`);
  const [[named, , origin = `commit '${named}'`]] = wanted;
  const id = await resolveRevision(repo, named);
  return { id, label: id, description: origin.replace(/ of \.$/, "") };
}
