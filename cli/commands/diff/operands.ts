import { lstatSync } from "node:fs";
import { GitError, type Repository } from "../../../api/node.js";
import { type Arguments, UsageError } from "../../arguments.js";

const RANGE_DOTS = /\.\.\.?/;
const HINT = "put '--' between revisions and paths";

/** Without "--", revisions come first, and every later word must be a file or a pattern. So a typo is never an empty diff. */
export async function splitOperands(
  repo: Repository,
  { operands, beforeDashes }: Arguments,
): Promise<{ revisions: string[]; paths: string[] }> {
  const count = beforeDashes ?? (await countRevisions(repo, operands));
  if (count > 2) throw new UsageError(`unexpected revision '${operands[2]}': at most two can be compared`);
  return { revisions: operands.slice(0, count), paths: operands.slice(count) };
}

async function countRevisions(repo: Repository, operands: readonly string[]): Promise<number> {
  let count = 0;
  for (const [position, word] of operands.entries()) {
    const failure = position === count ? await whyNoRevision(repo, word) : undefined;
    const isFile = repo.workTree !== null && exists(word);
    if (position === count && !failure) {
      if (isFile) throw new GitError("AMBIGUOUS_REVISION", `'${word}' is both a revision and a file; ${HINT}`);
      count++;
    } else if (!isFile && !/^:[(/!^]|[*?[]/.test(word)) {
      if (failure && failure.code !== "UNKNOWN_REVISION") throw failure;
      throw new GitError("UNKNOWN_REVISION", `'${word}' is no ${failure ? "revision and no " : ""}file here; ${HINT}`);
    }
  }
  return count;
}

/** A range is a revision if both of its ends are. */
async function whyNoRevision(repo: Repository, word: string): Promise<GitError | undefined> {
  const failureOf = (rev: string): Promise<GitError | undefined> =>
    repo.resolve(rev).then(
      () => undefined,
      (error) => (error instanceof GitError ? error : Promise.reject(error)),
    );
  const failure = await failureOf(word);
  const dots = failure && word !== ".." && RANGE_DOTS.exec(word);
  if (!dots) return failure;
  const [start, end] = [word.slice(0, dots.index), word.slice(dots.index + dots[0].length)];
  return (await failureOf(start || "HEAD")) ?? failureOf(end || "HEAD");
}

function exists(path: string): boolean {
  try {
    return lstatSync(path) !== undefined;
  } catch {
    return false;
  }
}
