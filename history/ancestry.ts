// A search for merge bases may pass tens of thousands of commits, and the next one passes much the same. Reading them is
// nearly all of its time, so their links are kept for as long as the repository is.
import type { CommitGraph, CommitNode } from "./commit-graph.js";

/** Each takes about 300 bytes. An ancestry that has outgrown this serves only the search that is under way. */
const MOST_KEPT = 200_000;

export interface Ancestor extends CommitNode {
  /** From 0, in the order of reading, so that a search can keep its marks in an array. */
  readonly number: number;
  /** The parents, once they have been read. */
  linked: readonly Ancestor[] | undefined;
}

/** By object database. A fetch may deepen a shallow history, so the links hold only while the grafts are the same. */
const kept = new WeakMap<object, { grafts: string; known: Map<string, Ancestor> }>();

export class Ancestry {
  readonly #known: Map<string, Ancestor>;

  constructor(private readonly graph: CommitGraph) {
    const grafts = [...graph.grafts].join(";");
    const earlier = kept.get(graph.objects);
    this.#known = earlier?.grafts === grafts ? earlier.known : new Map();
    // Where a remote's history ends changes with each request.
    if (!graph.supply) kept.set(graph.objects, { grafts, known: this.#known });
  }

  get size(): number {
    return this.#known.size;
  }

  async read(ids: readonly string[]): Promise<Ancestor[]> {
    const ancestors: Ancestor[] = [];
    for (const id of ids) ancestors.push(this.#known.get(id) ?? this.#add(await this.graph.node(id)));
    return ancestors;
  }

  async link(child: Ancestor): Promise<readonly Ancestor[]> {
    child.linked = await this.read(child.parents);
    return child.linked;
  }

  /** Another search may have read the same commit meanwhile. */
  #add({ id, tree, parents, time }: CommitNode): Ancestor {
    const ancestor = this.#known.get(id) ?? { id, tree, parents, time, number: this.size, linked: undefined };
    this.#known.set(id, ancestor);
    if (this.size > MOST_KEPT) kept.delete(this.graph.objects);
    return ancestor;
  }
}
