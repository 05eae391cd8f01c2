// The best common ancestors: https://git-scm.com/docs/git-merge-base
import { type Awaitable, pacer } from "../lib/async.js";
import type { Warning } from "../lib/warnings.js";
import type { Repo } from "../repo/repo.js";
import { type Ancestor, Ancestry } from "./ancestry.js";
import { CommitGraph } from "./commit-graph.js";
import { CommitQueue } from "./commit-queue.js";
import { resolveCommit } from "./revisions/resolve-revision.js";

/** Options of `mergeBases`. */
export interface MergeBasesOptions {
  /** Stops the work, which then fails with the signal's reason. */
  signal?: AbortSignal;
  /** Hears this call's warnings, in place of the repository's `onWarning`. */
  onWarning?: (warning: Warning) => void;
}

const FROM_FIRST = 1;
const FROM_SECOND = 2;
const FROM_BOTH = FROM_FIRST | FROM_SECOND;
/** An ancestor of a common ancestor, which cannot be a best one. */
const SURPASSED = 4;
const QUEUED = 8;

/** Takes revisions. */
export async function mergeBasesOf(repo: Repo, a: string, b: string, signal?: AbortSignal): Promise<string[]> {
  const tips = [await resolveCommit(repo, a), await resolveCommit(repo, b)];
  const graph = await CommitGraph.open(repo);
  const bases = await findMergeBases(graph, tips[0], tips[1], signal);
  if (bases.length === 0 && (await isCutOff(repo, graph, tips)))
    repo.context.warn("SHALLOW_HISTORY", `'${a}' and '${b}' may have a common ancestor beyond this shallow history`);
  return bases;
}

/** Whether some commit behind `tips` has parents that a shallow clone lacks. */
export async function isCutOff({ objects }: Repo, graph: CommitGraph, tips: readonly string[]): Promise<boolean> {
  for await (const { id, parents } of graph.newestFirst(tips))
    if (parents.length === 0 && (await objects.readCommit(id)).parents.length > 0) return true;
  return false;
}

/** The common ancestors of which no other is a descendant, newest first. Several commits on one side stand for their merge. */
export async function findMergeBases(
  graph: CommitGraph,
  first: string | readonly string[],
  second: string | readonly string[],
  signal?: AbortSignal,
): Promise<string[]> {
  const [ancestry, pace] = [new Ancestry(graph), pacer(signal)];
  const [firsts, seconds] = [await ancestry.read([first].flat()), await ancestry.read([second].flat())];
  const common = await new Meeting(ancestry, pace).walk(firsts, seconds);
  // Where clocks were wrong, the walk may have ended before it saw that one of these is an ancestor of another.
  let best = common;
  for (const commit of common) {
    const others = best.filter((other) => other !== commit);
    if (others.length > 0 && (await new Meeting(ancestry, pace).reaches(others, commit))) best = others;
  }
  return best.map(({ id }) => id);
}

/** A commit counts as its own ancestor. */
export async function isAncestor(
  graph: CommitGraph,
  ancestor: string,
  of: string,
  signal?: AbortSignal,
): Promise<boolean> {
  const ancestry = new Ancestry(graph);
  const [older, newer] = await ancestry.read([ancestor, of]);
  return new Meeting(ancestry, pacer(signal)).reaches([newer], older);
}

/** One walk back from both sides, newest first, until all that is left lies behind a common ancestor. */
class Meeting {
  readonly #queue = new CommitQueue<Ancestor>();
  /** By a commit's number. */
  #marks = new Uint8Array(0);
  /** How many in the queue are not surpassed. */
  #open = 0;

  constructor(
    private readonly ancestry: Ancestry,
    private readonly pace: () => Awaitable<void>,
  ) {}

  /** Returns the common ancestors that it has not seen surpassed. */
  async walk(first: readonly Ancestor[], second: readonly Ancestor[]): Promise<Ancestor[]> {
    for (const commit of first) this.#mark(commit, FROM_FIRST);
    for (const commit of second) this.#mark(commit, FROM_SECOND);
    const found: Ancestor[] = [];
    for (let commit = this.#queue.pop(); commit && this.#open > 0; commit = this.#queue.pop()) {
      const pause = this.pace();
      if (pause) await pause;
      const own = this.#marks[commit.number] & ~QUEUED;
      this.#set(commit, own);
      if (own === FROM_BOTH) found.push(commit);
      const inherited = own === FROM_BOTH ? own | SURPASSED : own;
      for (const parent of commit.linked ?? (await this.ancestry.link(commit))) this.#mark(parent, inherited);
    }
    return found.filter(({ number }) => !(this.#marks[number] & SURPASSED)).sort((a, b) => b.time - a.time);
  }

  async reaches(tips: readonly Ancestor[], goal: Ancestor): Promise<boolean> {
    await this.walk([goal], tips);
    return (this.#marks[goal.number] & FROM_SECOND) !== 0;
  }

  #mark(commit: Ancestor, added: number): void {
    if (commit.number >= this.#marks.length) {
      const larger = new Uint8Array(2 * this.ancestry.size);
      larger.set(this.#marks);
      this.#marks = larger;
    }
    const before = this.#marks[commit.number];
    if ((before | added) === before) return;
    if (!(before & QUEUED)) this.#queue.push(commit);
    this.#set(commit, before | added | QUEUED);
  }

  #set({ number }: Ancestor, marks: number): void {
    this.#open += Number(isOpen(marks)) - Number(isOpen(this.#marks[number]));
    this.#marks[number] = marks;
  }
}

function isOpen(marks: number): boolean {
  return (marks & (QUEUED | SURPASSED)) === QUEUED;
}
