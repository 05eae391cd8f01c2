// Decides what to ask a server for, so that objects which are needed arrive in few requests and with little else.

import { GitError, hasCode } from "../../lib/errors.js";
import type { Filter, PackRequest } from "../protocol/fetch-messages.js";
import { ENDLESS_DEPTH } from "../protocol/fetch-messages.js";
import type { PackReceiver, Transport } from "../transport/transport.js";
import type { FetchedObjects } from "./fetched-objects.js";
import type { LazyRefs } from "./lazy-refs.js";

/** Commits whose parents one request left out. */
interface Cut {
  readonly wants: readonly string[];
  readonly depth: number;
}

/** Each deepening fetches again what it has, which at this rate adds a seventh. */
const DEEPENING = 8;
/** How far down from HEAD to look, before taking all of history, for an object that a server gives only by way of a ref. */
const SEARCH_DEPTHS = [16, 256];
const FILTERS: readonly Filter[] = ["tree:0", "blob:none"];

export class ObjectFetcher {
  readonly #cuts = new Map<string, Cut>();
  readonly #deepened = new Set<string>();
  /** What was fetched under a filter, and how deep. */
  readonly #filtered = new Map<string, number>();
  readonly #refusedFilters = new Set<Filter>();
  /** Whether the server takes an id that no ref names. `undefined` until that has been tried. */
  #takesAnyId: boolean | undefined;
  #hasEverything = false;

  constructor(
    private readonly transport: Transport,
    private readonly refs: LazyRefs,
    private readonly store: FetchedObjects,
  ) {
    this.#takesAnyId = transport.abilities.anyId ? undefined : false;
  }

  /**
   * Afterwards the objects are there, unless the server lacks one. Then this gives its refusal, if it made one.
   * `needed` is what the request is for, where that is not what it names.
   */
  async obtain(
    { wants: ids, depth, filter }: PackRequest,
    signal?: AbortSignal,
    needed: readonly string[] = ids,
  ): Promise<GitError | undefined> {
    const named = ids.map((id) => this.refs.naming(id)?.id);
    const request = { wants: [...new Set(ids.map((id, n) => named[n] ?? id))], depth, filter };
    if (named.every(Boolean)) return void (await this.#request(request, signal));
    if (this.#hasEverything) return undefined;
    if (this.#takesAnyId !== false) {
      const refusal = await this.#refusalOf(request, signal);
      // A server that refuses an id does not say whether it lacks the object or keeps it back.
      if (!refusal || (this.#takesAnyId ?? (await this.#probe(signal)))) return refusal;
    }
    return void (await this.#search(needed, signal));
  }

  /** Fetches more history behind a commit. Afterwards its parents are there, or the server's own history ends at it. */
  async deepen(id: string, parents: readonly string[], signal?: AbortSignal): Promise<void> {
    const known = this.#cuts.get(id);
    const { wants, depth } = known ?? { wants: [id], depth: 1 };
    if (this.#deepened.has(id) || depth === ENDLESS_DEPTH) return;
    const before = [...this.#cuts].filter(([, each]) => each === known).map(([each]) => each);
    const request = { wants, depth: Math.min(depth * DEEPENING, ENDLESS_DEPTH), filter: "tree:0" } as const;
    const refusal = await this.obtain(request, signal, parents);
    // A server names the commits at which its history ends, so silence about this one is no such end.
    if (this.#cuts.get(id) === known && (await this.store.missing(parents)).length > 0)
      throw refusal ?? new GitError("MISSING_OBJECT", `${this.transport.url} does not give the parents of ${id}`);
    for (const each of [id, ...before]) this.#deepened.add(each);
  }

  /** Fetches the commits of every branch and tag. */
  async everything(filter?: Filter, signal?: AbortSignal): Promise<void> {
    if (this.#hasEverything) return;
    const wants = await this.refs.tips();
    if (wants.length > 0) await this.#request({ wants, filter }, signal);
    this.#hasEverything = filter === undefined;
  }

  async #refusalOf(request: PackRequest, signal: AbortSignal | undefined): Promise<GitError | undefined> {
    try {
      await this.#request(request, signal);
      this.#takesAnyId = true;
      return undefined;
    } catch (error) {
      if (hasCode(error, "REMOTE_ERROR")) return error;
      throw error;
    }
  }

  /** Asks for an object that is certainly there and that no ref names: the tree of a branch. */
  async #probe(signal: AbortSignal | undefined): Promise<boolean> {
    const [tip] = await this.refs.under("HEAD");
    const { id } = tip ?? (await this.refs.under("refs/heads/"))[0] ?? {};
    if (id && !(await this.store.has(id))) await this.#request({ wants: [id], depth: 1, filter: "tree:0" }, signal);
    const tree = id && (await this.store.objects.readCommit(id)).tree;
    this.#takesAnyId = Boolean(tree && !(await this.#refusalOf({ wants: [tree], filter: "tree:0" }, signal)));
    return this.#takesAnyId;
  }

  /** Fetches more and more by way of refs, until the objects are there. */
  async #search(ids: readonly string[], signal: AbortSignal | undefined): Promise<void> {
    const head = (await this.refs.under("HEAD")).map(({ id }) => id);
    const filtered = [...this.#filtered.keys()].filter((id) => this.refs.naming(id));
    const steps = [
      { wants: filtered, depth: filtered.reduce((most, id) => Math.max(most, this.#filtered.get(id) ?? 1), 1) },
      ...(this.transport.abilities.depth ? SEARCH_DEPTHS.map((depth) => ({ wants: head, depth })) : []),
    ];
    this.#filtered.clear();
    for (const step of steps.filter(({ wants }) => wants.length > 0)) {
      await this.#request(step, signal);
      if ((await this.store.missing(ids)).length === 0) return;
    }
    await this.everything(undefined, signal);
  }

  async #request(asked: PackRequest, signal: AbortSignal | undefined): Promise<void> {
    const { wants } = asked;
    const depth = this.transport.abilities.depth ? asked.depth : undefined;
    const filter = this.#filterFor(asked.filter);
    try {
      const receive: PackReceiver = (pack) => this.store.receive(pack, signal);
      const { shallow } = await this.transport.fetchPack({ wants, depth, filter }, receive, signal);
      const cut = { wants, depth: depth ?? ENDLESS_DEPTH };
      for (const id of shallow) this.#cuts.set(id, cut);
      if (filter) for (const id of wants) this.#filtered.set(id, Math.max(cut.depth, this.#filtered.get(id) ?? 0));
    } catch (error) {
      // A server can allow some filters and not others, and says so only now.
      if (!filter || !hasCode(error, "REMOTE_ERROR") || !/says: .*filter/is.test(error.message)) throw error;
      this.#refusedFilters.add(filter);
      await this.#request(asked, signal);
    }
  }

  /** The filter that leaves out the most, and no more than `wanted`. None where the rest could not be asked for later. */
  #filterFor(wanted: Filter | undefined): Filter | undefined {
    if (!wanted || !this.transport.abilities.filters || this.#takesAnyId === false) return undefined;
    return FILTERS.slice(FILTERS.indexOf(wanted)).find((filter) => !this.#refusedFilters.has(filter));
  }
}
