// Names a commit after the nearest tag: https://git-scm.com/docs/git-describe#_search_strategy
import { hasCode } from "../lib/errors.js";
import { wildmatch } from "../lib/syntax/wildmatch.js";
import { peelTags } from "../odb/peel.js";
import type { Repo } from "../repo/repo.js";
import { CommitGraph } from "./commit-graph.js";
import { shortId } from "./revisions/short-id.js";

export interface DescribeOptions {
  /** Also use tags that are not annotated. */
  tags?: boolean;
  /** The least digits of the id. 0 gives the tag alone. */
  abbrev?: number;
  match?: readonly string[];
  exclude?: readonly string[];
}

export interface PeeledTag {
  /** Without `refs/tags/`. */
  readonly name: string;
  /** What it leads to. */
  readonly target: string;
  /** The tag object, if it is annotated. */
  readonly annotation: string | undefined;
}

const MAX_CANDIDATES = 10;

/** Every tag whose object is there, in order of name. */
export async function listTags(repo: Repo): Promise<PeeledTag[]> {
  const tags: PeeledTag[] = [];
  for (const { name, id } of await repo.refs.list("refs/tags/")) {
    try {
      const target = await peeledId(repo, id);
      tags.push({ name: name.slice("refs/tags/".length), target, annotation: target === id ? undefined : id });
    } catch (error) {
      if (!hasCode(error, "MISSING_OBJECT")) throw error;
    }
  }
  return tags;
}

/** What a ref's object leads to. A server has said so with the ref, which saves a request for each. */
export async function peeledId({ objects, origin }: Repo, id: string): Promise<string> {
  return origin?.objects?.peeled(id) ?? (await peelTags(objects, id)).id;
}

/** What `git describe` prints, or `null` where no tag can describe the commit. */
export async function describe(repo: Repo, commit: string, options: DescribeOptions = {}): Promise<string | null> {
  const tags = await bestTagOfEachCommit(repo, options);
  const nearest = tags.size > 0 ? await nearestTag(await CommitGraph.open(repo), commit, tags) : undefined;
  if (!nearest) return null;
  const { tag, distance } = nearest;
  // A tag whose ref was renamed is shown under the name inside it, and then always with the id.
  const name = tag.annotation ? (await repo.objects.readTag(tag.annotation)).name : tag.name;
  if (name === tag.name && (distance === 0 || options.abbrev === 0)) return name;
  return `${name}-${distance}-g${options.abbrev === 0 ? commit : await shortId(repo, commit, options.abbrev)}`;
}

/** An annotated tag wins over a plain one, and a newer annotated one over an older. */
async function bestTagOfEachCommit(repo: Repo, options: DescribeOptions): Promise<Map<string, PeeledTag>> {
  const [match, exclude] = [options.match, options.exclude].map((patterns = []) =>
    patterns.map((each) => wildmatch(each)),
  );
  const rank = async ({ annotation }: PeeledTag): Promise<number> =>
    annotation ? ((await repo.objects.readTag(annotation)).tagger?.time ?? 0) : -1;
  const best = new Map<string, PeeledTag>();
  for (const tag of await listTags(repo)) {
    const fits = (matches: (name: string) => boolean): boolean => matches(tag.name);
    if (!(tag.annotation || options.tags) || exclude.some(fits) || (match.length > 0 && !match.some(fits))) continue;
    const rival = best.get(tag.target);
    if (!rival || (await rank(tag)) > (await rank(rival))) best.set(tag.target, tag);
  }
  return best;
}

interface Candidate {
  readonly tag: PeeledTag;
  /** Its mark on the commits that it contains. */
  readonly bit: number;
  /** How many of the commits walked so far it does not contain. */
  distance: number;
}

/** Of the first ten tags met, the one that lacks the fewest of the commit's ancestors. */
async function nearestTag(
  graph: CommitGraph,
  start: string,
  tags: Map<string, PeeledTag>,
): Promise<Candidate | undefined> {
  const exact = tags.get(start);
  if (exact) return { tag: exact, bit: 0, distance: 0 };
  let candidates: Candidate[] = [];
  let chosen = false;
  const closest = (): Candidate | undefined => candidates.toSorted((a, b) => a.distance - b.distance)[0];
  /** For each commit that is waiting its turn, the candidates known to contain it. */
  const waiting = new Map([[start, 0]]);
  const walked = new Set<string>();
  for await (const { id, parents } of graph.newestFirst([start])) {
    let marks = waiting.get(id) ?? 0;
    waiting.delete(id);
    const tag = chosen ? undefined : tags.get(id);
    if (tag && candidates.length < MAX_CANDIDATES) {
      candidates.push({ tag, bit: 1 << candidates.length, distance: walked.size });
      marks |= 1 << (candidates.length - 1);
    } else if (tag) {
      candidates = [closest() as Candidate];
      chosen = true;
    }
    walked.add(id);
    for (const candidate of candidates) if (!(marks & candidate.bit)) candidate.distance++;
    // Once the closest tag contains all that is left, its distance cannot grow, and no other can shrink.
    const bit = closest()?.bit ?? 0;
    if (marks & bit && [...waiting.values()].every((each) => each & bit)) break;
    for (const parent of parents) if (!walked.has(parent)) waiting.set(parent, (waiting.get(parent) ?? 0) | marks);
  }
  return closest();
}
