import { GitError, within } from "../../lib/errors.js";
import { whyUnsafe } from "../../lib/fs/safe-names.js";
import { isId } from "../../lib/object-id.js";
import type { ByteSource } from "../../lib/streams.js";
import type { Repo } from "../../repo/repo.js";
import { scoped } from "../../repo/scoped-repository.js";
import { takesWholeTree } from "../sources/default-tree.js";
import { Allowances, harmlessIn } from "./compare/allowances.js";
import { CommitFiles } from "./compare/commit-files.js";
import { byName, type Comparison, compare, type Failure, filesOf, plainFolders } from "./compare/differences.js";
import { KeptContent } from "./compare/kept-content.js";
import { patchOf } from "./compare/patch.js";
import { findPrefix, findPrefixOfPart } from "./find-prefix.js";
import type { Chunks } from "./listing.js";
import { readArchive } from "./read-archive.js";
import type { VerifyOptions, VerifyResult } from "./report.js";

export async function verify(given: Repo, input: ByteSource, options: VerifyOptions = {}): Promise<VerifyResult> {
  const repo = scoped(given, options);
  try {
    const allowances = new Allowances(repo, options);
    const kept = new KeptContent(repo.context, options.diff ?? false);
    const { format, members, problems, committed, commitFrom } = await readBoth(repo, input, kept, options);
    const found = byName(members, problems);
    const files = filesOf(found);
    const search = allowances.takesPart ? findPrefixOfPart : findPrefix;
    const prefix = options.prefix ?? search(files, filesOf(committed.byPath));
    if (options.prefix === undefined && `${prefix}x`.split("/").some(whyUnsafe))
      problems.push(`the prefix ${prefix} is unsafe to extract`);
    if (!prefix.startsWith("/") && members.some(({ path }) => /^(?:\/[./]*)?$/.test(path)))
      problems.push("an entry has no name, or names the root folder");

    const plain = plainFolders(prefix);
    const paths = files.flatMap((name) => (name.startsWith(plain) ? name.slice(plain.length) : []));
    const leftOut = await committed.leftOutAmong(allowances.declaredAmong(paths, committed.byPath));
    const isHarmless = harmlessIn(found, committed.byPath, leftOut, plain);
    const comparison = { found, committed, prefix: plain, allowances, isHarmless };
    const { failures, ...differences } = await compare(comparison);
    if (comparesNothing(differences, committed, options)) problems.push("the archive holds no file of the commit");
    const patch = options.diff ? { patch: await patchOf(failures, committed) } : {};
    allowances.warnOfUnmet(new Set(leftOut));
    kept.warnOfSkipped();
    return {
      ok: problems.length === 0 && failures.length === 0,
      format,
      commit: committed.commit,
      commitFrom,
      prefix,
      files: files.length,
      ...differences,
      problems,
      ownConfig: options.reproducible || failures.length === 0 ? [] : await causedByOwnConfig(comparison, failures),
      ...patch,
    };
  } finally {
    await repo.context.files.closeIdle();
  }
}

/** Whether the allowances alone would let an archive pass. Only with `since` can there rightly be nothing to compare. */
function comparesNothing(
  { omitted, expected }: Pick<VerifyResult, "omitted" | "expected">,
  committed: CommitFiles,
  { since }: VerifyOptions,
): boolean {
  const leansOnAllowances = omitted.length > 0 || (expected.length > 0 && since === undefined);
  return leansOnAllowances && omitted.length === filesOf(committed.byPath).length;
}

type BothSides = Awaited<ReturnType<typeof readArchive>> &
  Pick<VerifyResult, "commitFrom"> & { committed: CommitFiles };

/**
 * The archive can be read only once. So the commit is read before the first member wherever it is known by then, and
 * only the content that differs from it has to be kept.
 */
async function readBoth(repo: Repo, input: ByteSource, kept: KeptContent, options: VerifyOptions): Promise<BothSides> {
  const rev = options.rev ?? repo.origin?.rev;
  const recordedIn = (comment: string): string | undefined =>
    rev === undefined && isId(comment.trim(), repo.objectFormat) ? comment.trim() : undefined;
  const readCommit = async (recorded: string | undefined): Promise<CommitFiles> => {
    if (recorded) await checkRecorded(repo, recorded, options);
    return CommitFiles.read(repo, { ...options, rev: rev ?? recorded }, kept);
  };
  let early: { readonly recorded: string | undefined; readonly reading: Promise<CommitFiles> } | undefined;
  let guide: CommitFiles | undefined;
  const digest = async (path: string, chunks: Chunks, comment?: string): Promise<string> => {
    if (!early && (rev !== undefined || comment !== undefined)) {
      const recorded = recordedIn(comment ?? "");
      early = { recorded, reading: readCommit(recorded) };
      // A failure counts only below, since a tar may yet record another commit.
      guide = await early.reading.catch((error) => (rev === undefined ? undefined : Promise.reject(error)));
    }
    return kept.digest(path, chunks, guide);
  };
  const listing = await readArchive(input, repo.context, options.signal, digest);
  const recorded = recordedIn(listing.comment);
  const committed = await (early && early.recorded === recorded ? early.reading : readCommit(recorded));
  return { ...listing, committed, commitFrom: rev !== undefined ? "argument" : recorded ? "archive" : "HEAD" };
}

async function checkRecorded(repo: Repo, id: string, options: VerifyOptions): Promise<void> {
  await repo.origin?.objects?.fetchTree(id.toLowerCase(), takesWholeTree(options), options.signal);
  await repo.objects.header(id).catch((error) => Promise.reject(within("the commit that the archive records", error)));
}

/** Compares the failing paths again, with what any clone would archive. */
async function causedByOwnConfig(comparison: Comparison, failures: readonly Failure[]): Promise<string[]> {
  try {
    const paths = new Set(failures.map(({ path }) => path));
    const committed = await comparison.committed.withoutOwnConfig(paths);
    for (const { path } of (await compare({ ...comparison, committed }, paths)).failures) paths.delete(path);
    return [...paths];
  } catch (error) {
    // What a replace ref or a local export-ignore hides may be unreadable, which must not cost the verdict.
    if (error instanceof GitError) return [];
    throw error;
  }
}
