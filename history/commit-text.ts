// What a commit hands on to one that is made from it.
import { GitError } from "../lib/errors.js";
import { foldCase, isAscii } from "../lib/text.js";
import { type Commit, parseCommit } from "../odb/objects/commit.js";
import type { Repo } from "../repo/repo.js";

export interface CommitText {
  /** The line as it is stored, with its date. */
  readonly author: string;
  /** Without the blank lines that it may start with. */
  readonly message: string;
  /** What both are in. `null` means UTF-8. */
  readonly encoding: string | null;
}

/** Converts to UTF-8, unless that cannot be done, or the commit is in the encoding that `i18n.commitEncoding` asks for. */
export async function readCommitText(repo: Repo, id: string): Promise<CommitText> {
  const stored = textOf(id, await repo.objects.readAs(id, "commit", parseCommit));
  const { author, message, encoding } = stored;
  if (encoding === null || /^utf-?8$/i.test(encoding))
    return { author: repairUtf8(author), message: repairUtf8(message), encoding: null };
  if (foldCase(encoding) === foldCase(repo.config.get("i18n.commitEncoding") ?? "")) return stored;
  const converted = textOf(id, await repo.objects.readCommit(id));
  const hasFailed = converted.author === author && converted.message === message && !isAscii(author + message);
  return hasFailed ? stored : { ...converted, encoding: null };
}

/** Git takes a byte that is not UTF-8 for Latin-1 when it writes a commit. */
export function repairUtf8(text: string): string {
  return text.replace(/[\udc80-\udcff]/gu, (stray) => String.fromCharCode(stray.charCodeAt(0) & 0xff));
}

function textOf(id: string, commit: Commit): CommitText {
  const author = commit.headers.findLast(([name]) => name === "author")?.[1];
  if (!author || !commit.author) throw new GitError("CORRUPT_OBJECT", `commit ${id} names no author`);
  const start = Math.max(0, commit.message.search(/[^ \t\r\n]/));
  const message = commit.message.slice(commit.message.lastIndexOf("\n", start) + 1);
  return { author, message, encoding: commit.encoding };
}
