// Decides what to ask a server for, so that objects which are needed arrive in few requests and with little else.

import { hasCode } from "../../lib/errors.js";
import type { Filter, PackRequest } from "../protocol/fetch-messages.js";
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
const DEEPEST = 2 ** 31 - 1;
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

  /** Afterwards the objects are there, unless the server lacks one. */
  async obtain({ wants: ids, depth, filter }: PackRequest, signal?: AbortSignal): Promise<void> {
    if (this.#hasEverything) return;
    const named = ids.map((id) => this.refs.naming(id)?.id);
    const wants = [...new Set(ids.map((id, n) => named[n] ?? id))];
    if (named.every(Boolean)) return this.#request({ wants, depth, filter }, signal);
    if (this.#takesAnyId !== false) {
      if (await this.#isServed({ wants, depth, filter }, signal)) return;
      // A server that refuses an id does not say whether it lacks the object or keeps it back.
      if (this.#takesAnyId ?? (await this.#probe(signal))) return;
    }
    await this.#search(ids, signal);
  }

  /** Fetches more history behind a commit. */
  async deepen(id: string, signal?: AbortSignal): Promise<void> {
    if (this.#deepened.has(id)) return;
    const cut = this.#cuts.get(id) ?? { wants: [id], depth: 1 };
    const before = [...this.#cuts].filter(([, each]) => each === cut).map(([each]) => each);
    if (cut.depth < DEEPEST)
      await this.obtain(
        { wants: cut.wants, depth: Math.min(cut.depth * DEEPENING, DEEPEST), filter: "tree:0" },
        signal,
      );
    // The parents of these have come now, unless the server's own history ends there.
    for (const each of [id, ...before]) this.#deepened.add(each);
  }

  /** Fetches the commits of every branch and tag. */
  async everything(filter?: Filter, signal?: AbortSignal): Promise<void> {
    const wants = [...new Set((await this.refs.under("HEAD", "refs/heads/", "refs/tags/")).map(({ id }) => id))];
    if (wants.length > 0) await this.obtain({ wants, filter }, signal);
    this.#hasEverything ||= filter === undefined;
  }

  async #isServed(request: PackRequest, signal: AbortSignal | undefined): Promise<boolean> {
    try {
      await this.#request(request, signal);
      this.#takesAnyId = true;
      return true;
    } catch (error) {
      if (hasCode(error, "REMOTE_ERROR")) return false;
      throw error;
    }
  }

  /** Asks for an object that is certainly there and that no ref names: the tree of a branch. */
  async #probe(signal: AbortSignal | undefined): Promise<boolean> {
    const [tip] = await this.refs.under("HEAD");
    const { id } = tip ?? (await this.refs.under("refs/heads/"))[0] ?? {};
    if (id && !(await this.store.has(id))) await this.#request({ wants: [id], depth: 1, filter: "tree:0" }, signal);
    const tree = id && (await this.store.objects.readCommit(id)).tree;
    this.#takesAnyId = Boolean(tree && (await this.#isServed({ wants: [tree], filter: "tree:0" }, signal)));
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
      const cut = { wants, depth: depth ?? DEEPEST };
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
