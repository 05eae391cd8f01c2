// Pairs deleted files with added ones: https://git-scm.com/docs/gitdiffcore
import { type Awaitable, pacer } from "../../lib/async.js";
import { isRegular } from "../../lib/file-mode.js";
import { basename } from "../../lib/fs/path.js";
import { couldReach, type Fingerprint, FULL_SCORE, fingerprintOf, similarity } from "./similarity.js";

export interface RenameCandidate {
  readonly path: string;
  readonly id: string;
  readonly mode: number;
}

export interface Rename<File> {
  readonly from: File;
  readonly to: File;
  /** In percent, rounded down. */
  readonly score: number;
}

export interface FoundRenames<File> {
  /** In the order of the added files. */
  readonly renames: Rename<File>[];
  /** The limit that it would have taken to compare every pair, or 0 if the given one was enough. */
  readonly neededLimit: number;
  /** Deleted files that another added file would have suited as well. */
  readonly tied: ReadonlySet<File>;
}

export interface RenameOptions<File> {
  readonly load: (file: File) => Awaitable<Uint8Array>;
  /** The least similarity, in percent. Default 50. */
  readonly threshold?: number;
  /** Every file is compared with every other only if that makes at most this number squared. Default 1,000; 0 is none. */
  readonly limit?: number;
  readonly signal?: AbortSignal;
  /** Deleted files that this refuses are paired only with exact copies. */
  readonly isWanted?: (deleted: File) => boolean;
  /** Given the exact renames, says where to look first for a deleted file whose name others have too. */
  readonly guessPaths?: (exact: readonly Rename<File>[]) => (deleted: File) => string | undefined;
}

interface Match<File> {
  readonly from: File;
  readonly to: File;
  /** Out of `FULL_SCORE`. */
  readonly score: number;
  readonly keepsName: boolean;
}

const DEFAULT_THRESHOLD = 50;
const DEFAULT_LIMIT = 1000;
/** So many equal files are searched for one of the same name. */
const MOST_TWINS = 100;
/** An added file whose best few sources all went to better matches stays an added file. */
const SHORTLIST = 4;

/** Each file is in at most one pair. Of equally good pairs, the one whose files come first in the lists is taken. */
export async function findRenames<File extends RenameCandidate>(
  deleted: readonly File[],
  added: readonly File[],
  options: RenameOptions<File>,
): Promise<FoundRenames<File>> {
  const { threshold = DEFAULT_THRESHOLD, limit = DEFAULT_LIMIT } = options;
  const least = Math.floor((threshold * FULL_SCORE) / 100);
  const search = new RenameSearch(deleted, added, options);
  search.pairEqual();
  const { tied } = search;
  if (least >= FULL_SCORE) return { renames: search.renames(), neededLimit: 0, tied };
  // A shared name ends the search for a better match, so it has to be halfway from similar to equal.
  await search.pairByName(Math.floor((least + FULL_SCORE) / 2));
  const { sources, targets } = search.unpaired();
  const isOverLimit = limit > 0 && sources.length * targets.length > limit * limit;
  if (!isOverLimit) await search.pairBest(sources, targets, least);
  return { renames: search.renames(), neededLimit: isOverLimit ? Math.max(sources.length, targets.length) : 0, tied };
}

class RenameSearch<File extends RenameCandidate> {
  readonly tied = new Set<File>();
  readonly #sources: Set<File>;
  readonly #targets: Set<File>;
  readonly #found = new Map<File, Rename<File>>();
  readonly #pace: () => Awaitable<void>;

  constructor(
    deleted: readonly File[],
    private readonly added: readonly File[],
    private readonly options: RenameOptions<File>,
  ) {
    this.#sources = new Set(deleted);
    this.#targets = new Set(added);
    this.#pace = pacer(options.signal);
  }

  renames(): Rename<File>[] {
    return this.added.flatMap((file) => this.#found.get(file) ?? []);
  }

  unpaired(): { sources: File[]; targets: File[] } {
    return { sources: [...this.#sources].filter((file) => this.#isWanted(file)), targets: [...this.#targets] };
  }

  pairEqual(): void {
    const contentOf = ({ id, mode }: File): string => (isRegular(mode) ? id : `${mode} ${id}`);
    // In reverse, so that taking one of the first is cheap.
    const byContent = groupBy([...this.#sources].reverse(), contentOf);
    const copies = groupBy(this.#targets, contentOf);
    for (const to of this.#targets) {
      const twins = byContent.get(contentOf(to));
      if (!twins?.length) continue;
      const nearest = twins.slice(-MOST_TWINS);
      const namesake = nearest.findLastIndex((from) => haveSameName(from, to));
      const [from] = twins.splice(namesake < 0 ? -1 : namesake - nearest.length, 1);
      this.#pair(from, to, FULL_SCORE);
      if (copies.get(contentOf(to))?.length !== 1) this.tied.add(from);
    }
  }

  async pairByName(least: number): Promise<void> {
    const nameOf = ({ path }: File): string => basename(path);
    const [sources, targets] = [groupBy(this.#sources, nameOf), groupBy(this.#targets, nameOf)];
    const byPath = new Map([...this.#targets].map((file) => [file.path, file]));
    const guess = this.options.guessPaths?.(this.renames());
    for (const from of this.#sources) {
      const namesakes = targets.get(nameOf(from));
      if (!namesakes || !this.#isWanted(from)) continue;
      const isUnique = namesakes.length === 1 && sources.get(nameOf(from))?.length === 1;
      const to = isUnique ? namesakes[0] : byPath.get(guess?.(from) ?? "");
      if (!to || !this.#targets.has(to)) continue;
      const score = scoreOf(await this.#fingerprint(from), await this.#fingerprint(to), least);
      if (score >= least) this.#pair(from, to, score);
    }
  }

  async pairBest(sources: readonly File[], targets: readonly File[], least: number): Promise<void> {
    if (sources.length === 0 || targets.length === 0) return;
    const prints: (Fingerprint | undefined)[] = [];
    for (const from of sources) prints.push(await this.#fingerprint(from));
    const names = sources.map(({ path }) => basename(path));
    const matches: Match<File>[] = [];
    for (const to of targets) {
      const [print, name] = [await this.#fingerprint(to), basename(to.path)];
      const shortlist: Match<File>[] = [];
      sources.forEach((from, at) => {
        offer(shortlist, { from, to, score: scoreOf(prints[at], print, least), keepsName: names[at] === name });
      });
      matches.push(...shortlist.filter(({ score }) => score >= least && score > 0));
    }
    const lastOf = new Map<File, Match<File>>();
    for (const match of matches.sort(bestFirst)) {
      const { from, to, score } = match;
      const last = lastOf.get(from);
      if (last && bestFirst(last, match) === 0) this.tied.add(from);
      lastOf.set(from, match);
      if (this.#sources.has(from) && this.#targets.has(to)) this.#pair(from, to, score);
    }
  }

  /** Only regular files can be similar without being equal. */
  async #fingerprint(file: File): Promise<Fingerprint | undefined> {
    await this.#pace();
    return isRegular(file.mode) ? fingerprintOf(await this.options.load(file)) : undefined;
  }

  #isWanted(file: File): boolean {
    return this.options.isWanted?.(file) ?? true;
  }

  #pair(from: File, to: File, score: number): void {
    this.#sources.delete(from);
    this.#targets.delete(to);
    this.#found.set(to, { from, to, score: Math.floor((score * 100) / FULL_SCORE) });
  }
}

function scoreOf(a: Fingerprint | undefined, b: Fingerprint | undefined, least: number): number {
  return a && b && couldReach(least, a.size, b.size) ? similarity(a, b) : 0;
}

/** Puts a match on the list, in place of the worst one if the list is full. */
function offer<File>(shortlist: Match<File>[], match: Match<File>): void {
  if (shortlist.length < SHORTLIST) {
    shortlist.push(match);
    return;
  }
  let worst = 0;
  for (let at = 1; at < SHORTLIST; at++) if (bestFirst(shortlist[at], shortlist[worst]) > 0) worst = at;
  if (bestFirst(match, shortlist[worst]) < 0) shortlist[worst] = match;
}

function bestFirst<File>(a: Match<File>, b: Match<File>): number {
  return b.score - a.score || Number(b.keepsName) - Number(a.keepsName);
}

function haveSameName(a: RenameCandidate, b: RenameCandidate): boolean {
  return basename(a.path) === basename(b.path);
}

export function groupBy<Item>(items: Iterable<Item>, keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}
