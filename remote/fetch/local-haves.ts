import type { CommitGraph, CommitNode } from "../../history/commit-graph.js";
import { CommitQueue } from "../../history/commit-queue.js";
import type { Haves } from "../protocol/fetch-messages.js";

/** Walks back from a repository's tips, and passes over whatever lies behind a commit that the server has. */
export class LocalHaves implements Haves {
  readonly #queue = new CommitQueue<CommitNode>();
  readonly #seen = new Map<string, CommitNode>();
  /** The commits in the queue that are still worth a mention. */
  readonly #untold = new Set<string>();
  /** The ancestors of commits in common. */
  readonly #implied = new Set<string>();
  readonly #unanswered = new Set<string>();

  /** `advertised` is what the server's refs hold, and so is in common from the start. */
  constructor(
    private readonly graph: CommitGraph,
    private readonly tips: readonly string[],
    private readonly advertised: ReadonlySet<string>,
    private readonly shallow: ReadonlySet<string>,
  ) {}

  async next(count: number): Promise<string[]> {
    if (this.#seen.size === 0) await this.#enqueue(this.tips);
    const ids: string[] = [];
    while (ids.length < count && this.#untold.size > 0) {
      const { id, parents } = this.#queue.pop() as CommitNode;
      if (this.#untold.delete(id)) ids.push(id);
      if (this.advertised.has(id) || this.#implied.has(id)) this.#imply(parents);
      await this.#enqueue(parents);
    }
    for (const id of ids) this.#unanswered.add(id);
    return ids;
  }

  acknowledge(id: string): boolean {
    const isNews = this.#unanswered.delete(id);
    if (isNews) this.#imply(this.#seen.get(id)?.parents ?? []);
    return isNews;
  }

  async #enqueue(ids: readonly string[]): Promise<void> {
    for (const id of ids) {
      if (this.#seen.has(id)) continue;
      const node = { ...(await this.graph.node(id)), ...(this.shallow.has(id) && { parents: [] }) };
      this.#seen.set(id, node);
      this.#queue.push(node);
      if (!this.#implied.has(id)) this.#untold.add(id);
    }
  }

  #imply(ids: readonly string[]): void {
    const pending = [...ids];
    for (const id of pending) {
      if (!this.#implied.has(id)) pending.push(...(this.#seen.get(id)?.parents ?? []));
      this.#implied.add(id);
      this.#untold.delete(id);
    }
  }
}
