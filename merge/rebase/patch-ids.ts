// Finds commits that make the same change as others: https://git-scm.com/docs/git-patch-id
import { compareTrees } from "../../diff/compare-trees.js";
import { type DiffFile, type FilePair, pathOfPair } from "../../diff/file-pair.js";
import { hunksOf } from "../../diff/patch/hunks.js";
import type { CommitNode } from "../../history/commit-graph.js";
import { NO_BYTES } from "../../lib/bytes.js";
import { hasEarlyZero } from "../../lib/codec/compressed.js";
import { isRegular, Mode } from "../../lib/file-mode.js";
import { encodeText } from "../../lib/text.js";
import type { Repo } from "../../repo/repo.js";
import { AttributeLookup } from "../../worktree/rules/attribute-lookup.js";
import type { AttributeReader } from "../../worktree/rules/attribute-source.js";
import { bigFileThreshold, binaryVerdict } from "../../worktree/rules/diff-drivers.js";
import { treeOf } from "../apply/operation.js";

/** `undefined` for what is compared by its id: a submodule, and a file that is binary or too large to hold. */
type TextReader = (file: DiffFile | undefined) => Promise<Uint8Array | undefined>;

/** Those of `own` whose patch one of `others` has too. None may be a merge. A commit that changes nothing is like no other. */
export async function findRepeated(
  repo: Repo,
  own: readonly CommitNode[],
  others: readonly CommitNode[],
  attributes: AttributeReader,
  signal?: AbortSignal,
): Promise<Set<string>> {
  const textOf = textReader(repo, attributes);
  const changesOf = async ({ id, parents }: CommitNode): Promise<FilePair[]> =>
    compareTrees(repo, await treeOf(repo, parents[0]), await treeOf(repo, id), { signal });
  // Only commits that touch the same files can be alike, so most blobs are never read.
  const byOutline = new Map<string, { id: string; pairs: FilePair[] }[]>();
  for (const node of others.length > 0 ? own : []) {
    const pairs = await changesOf(node);
    const outline = outlineOf(pairs);
    if (!byOutline.has(outline)) byOutline.set(outline, []);
    if (pairs.length > 0) byOutline.get(outline)?.push({ id: node.id, pairs });
  }
  const theirIds = new Map<string, Set<string>>();
  for (const node of own.length > 0 ? others : []) {
    const pairs = await changesOf(node);
    const outline = outlineOf(pairs);
    if (byOutline.has(outline))
      theirIds.set(outline, (theirIds.get(outline) ?? new Set<string>()).add(await patchId(repo, pairs, textOf)));
  }
  const repeated = new Set<string>();
  for (const [outline, ids] of theirIds)
    for (const { id, pairs } of byOutline.get(outline) ?? [])
      if (ids.has(await patchId(repo, pairs, textOf))) repeated.add(id);
  return repeated;
}

/** The paths, and the modes that change. */
function outlineOf(pairs: readonly FilePair[]): string {
  const modes = ({ before, after }: FilePair): string =>
    before?.mode === after?.mode ? "" : `${before?.mode} ${after?.mode}`;
  return pairs.map((pair) => `${pathOfPair(pair)}\0${modes(pair)}\0`).join("");
}

/** A hash of the changed lines and those around them, whatever their numbers and their white space. */
async function patchId(repo: Repo, pairs: readonly FilePair[], textOf: TextReader): Promise<string> {
  const hasher = repo.context.codec.createHasher("sha256");
  const add = (text: string): void => void hasher.update(encodeText(text));
  for (const { before, after } of pairs) {
    const [old, now] = [await textOf(before), await textOf(after)];
    if (!old || !now) add(`${before?.id} ${after?.id}`);
    for (const { lines } of old && now ? hunksOf(old, now) : [])
      add(lines.map(({ sign, text }) => (sign + text).replace(/[ \t\r\n]+/g, "")).join(""));
    add("\n");
  }
  return hasher.digest();
}

/** In a file that is declared binary, white space counts. */
function textReader(repo: Repo, readAttributes: AttributeReader): TextReader {
  const { objects, context, config } = repo;
  const attributes = new AttributeLookup(repo, readAttributes, ["diff"]);
  const verdict = binaryVerdict(config);
  return async (file) => {
    if (!file) return NO_BYTES;
    if (file.mode === Mode.gitlink) return undefined;
    const isBinary = isRegular(file.mode) ? verdict((await attributes.of(file.path)).get("diff")) : undefined;
    const { size } = await objects.header(file.id);
    if (size > context.limits.maxObjectSize || (isBinary ?? size > bigFileThreshold(config))) return undefined;
    const bytes = await objects.readBlob(file.id);
    return (isBinary ?? hasEarlyZero(bytes)) ? undefined : bytes;
  };
}
