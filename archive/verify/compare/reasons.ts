// Why a path differs. Whatever cannot be shown to be less is "content".
import { hasEarlyZero } from "../../../lib/codec/compressed.js";
import { isRegular, Mode } from "../../../lib/file-mode.js";
import { decodeText } from "../../../lib/text.js";
import { hasMixedEndings, looksLikeText, toCrlf, toLf } from "../../../worktree/convert/line-endings.js";
import type { Member } from "../listing.js";
import type { ChangeReason, Substitution } from "../report.js";
import type { CommitFile, CommitFiles } from "./commit-files.js";
import { driftBetween, parseTemplate, valuesIn, withLf } from "./template.js";

export interface Explanation {
  /** Sorted, and never empty. */
  readonly reasons: readonly ChangeReason[];
  readonly substitutions: readonly Substitution[];
  /** Only some lines got another ending. That is an edit: one CR can cut a shell's line in two, or hide a here-document's end. */
  readonly isUneven?: boolean;
}

function because(...reasons: ChangeReason[]): Explanation {
  return { reasons, substitutions: [] };
}

/** The two differ in their mode or their digest. */
export async function explain(
  path: string,
  found: Omit<Member, "path">,
  wanted: CommitFile,
  committed: CommitFiles,
): Promise<Explanation> {
  if (found.mode === Mode.symlink && wanted.mode === Mode.symlink) return because("link-target");
  if (!isRegular(found.mode) || !isRegular(wanted.mode)) return because("kind");
  if (found.digest === wanted.digest) return because("mode");
  let why = await explainContent(path, found.digest, wanted, committed);
  if (why.reasons.includes("line-endings")) why = { ...why, isUneven: await isUneven(found.digest, wanted, committed) };
  return found.mode === wanted.mode ? why : { ...why, reasons: [...why.reasons, "mode" as const].sort() };
}

async function explainContent(
  path: string,
  digest: string,
  wanted: CommitFile,
  committed: CommitFiles,
): Promise<Explanation> {
  const ours = await committed.contentOf(wanted.digest);
  if (!ours) {
    committed.kept.skip(path);
    return because("content");
  }
  const hasLines = isText(ours, wanted);
  if (!hasLines && !wanted.formatter) return because("content");
  const theirs = await committed.contentOf(digest);
  if (!theirs) {
    // A file that was converted as a whole is known by its digest.
    if (hasLines && [toLf(ours), toCrlf(ours, false)].some((each) => committed.digestOf(each) === digest))
      return because("line-endings");
    if (committed.kept.wasDropped(digest) || committed.has(digest)) committed.kept.skip(path);
    return because("content");
  }
  if (hasLines && committed.digestOf(toLf(ours)) === committed.digestOf(toLf(theirs))) return because("line-endings");

  const source = wanted.formatter && (await committed.unsubstituted(wanted));
  const template = source && wanted.formatter && (await parseTemplate(decodeText(source), wanted.formatter));
  if (!template) return because("content");
  const exact = driftBetween(template, decodeText(theirs), decodeText(ours));
  const drift = exact ?? (hasLines && driftBetween(withLf(template), decodeText(toLf(theirs)), decodeText(toLf(ours))));
  if (!drift) return because("content");
  return {
    reasons: exact ? ["substitution"] : ["line-endings", "substitution"],
    substitutions: drift.map((each) => ({ path, ...each })),
  };
}

/** Git converts before it substitutes, so a value such as `%n` can bring a lone LF into an honest file of CRLFs. */
async function isUneven(digest: string, wanted: CommitFile, committed: CommitFiles): Promise<boolean> {
  // Content that was not kept has "line-endings" only as a whole conversion.
  const theirs = await committed.contentOf(digest);
  if (!theirs || !hasMixedEndings(theirs)) return false;
  const source = wanted.formatter && (await committed.unsubstituted(wanted));
  const template =
    source && wanted.formatter && (await parseTemplate(decodeText(toCrlf(source, false)), wanted.formatter));
  return !template || !valuesIn(template, decodeText(theirs));
}

/** In anything else, a carriage return is data. */
function isText(content: Uint8Array, { blob }: CommitFile): boolean {
  const declared = blob?.treatment.attributes.get("text") ?? blob?.treatment.attributes.get("crlf");
  return declared !== false && (declared === true ? !hasEarlyZero(content) : looksLikeText(content));
}
