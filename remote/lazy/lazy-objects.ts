import { inTurn, once } from "../../lib/async.js";
import { GitError } from "../../lib/errors.js";
import type { Backend } from "../../odb/backend.js";
import type { ObjectSupply } from "../../repo/origin.js";
import type { Session } from "../session.js";
import type { FetchedObjects } from "./fetched-objects.js";
import type { LazyRefs } from "./lazy-refs.js";
import type { ObjectFetcher } from "./object-fetcher.js";

/** Hosts cut off a much longer request. */
const IDS_PER_REQUEST = 10_000;
/** What listing a tree reads. */
const RULE_FILES = [".gitattributes", ".gitmodules", ".lfsconfig"];

/**
 * Fetches a remote's objects, one request at a time. As the last backend it fetches whatever a read misses, and gives no
 * answer itself: the database then looks at its folder again, and finds the new pack.
 */
export class LazyObjects implements ObjectSupply, Backend {
  readonly priority: number = Number.MIN_SAFE_INTEGER;
  readonly #inTurn = inTurn();
  /** What the server has been asked for in vain. */
  readonly #absent = new Set<string>();
  /** The trees, commits and tags that are known to be here with all of their blobs. */
  readonly #whole = new Set<string>();
  readonly fetchHistory = once(async () => {
    if (await this.store.hasHistoryOf(await this.refs.tips())) return;
    await this.#fetching(undefined, (fetcher, signal) => fetcher.everything("tree:0", signal));
  });

  /** Without a `fetcher`, it works offline. */
  constructor(
    private readonly session: Session,
    private readonly refs: LazyRefs,
    private readonly store: FetchedObjects,
    private readonly fetcher: ObjectFetcher | undefined,
  ) {}

  async read(id: string): Promise<undefined> {
    if (this.#absent.has(id) || (await this.store.has(id))) return undefined;
    await this.#fetching(undefined, async (fetcher, signal) => {
      if (await this.store.has(id)) return;
      // Whoever reads a tree will read those in it, but a ref is often looked at only for its commit.
      await fetcher.obtain({ wants: [id], depth: 1, filter: this.refs.naming(id) ? "tree:0" : "blob:none" }, signal);
      if (!(await this.store.has(id))) this.#absent.add(id);
    });
    return undefined;
  }

  header(id: string): Promise<undefined> {
    return this.read(id);
  }

  findByPrefix(): string[] {
    return [];
  }

  async fetchTree(id: string, withBlobs: boolean, given?: AbortSignal): Promise<void> {
    if (this.#whole.has(id)) return;
    const wanted = (name: string): boolean => withBlobs || RULE_FILES.includes(name);
    let blobs = await this.store.blobsUnder(id, wanted);
    if (!blobs) {
      const request = { wants: [id], depth: 1, filter: withBlobs ? undefined : "blob:none" } as const;
      await this.#fetching(given, (fetcher, signal) => fetcher.obtain(request, signal));
      if (!(await this.store.has(id))) this.#absent.add(id);
      // A blob that the server left out after all is fetched when it is read.
      blobs = withBlobs ? undefined : await this.store.blobsUnder(id, wanted);
    }
    await this.fetchBlobs(blobs ?? [], given);
    if (withBlobs) this.#whole.add(id);
  }

  async fetchBlobs(ids: Iterable<string>, given?: AbortSignal): Promise<void> {
    const missing = await this.store.missing(ids);
    for (let at = 0; at < missing.length; at += IDS_PER_REQUEST) {
      await this.#fetching(given, async (fetcher, signal) => {
        const wants = await this.store.missing(missing.slice(at, at + IDS_PER_REQUEST));
        if (wants.length > 0) await fetcher.obtain({ wants }, signal);
      });
    }
  }

  async fetchParents(id: string, parents: readonly string[]): Promise<boolean> {
    const areHere = async (): Promise<boolean> => (await this.store.missing(parents)).length === 0;
    if (await areHere()) return true;
    await this.#fetching(undefined, async (fetcher, signal) =>
      (await areHere()) ? undefined : fetcher.deepen(id, parents, signal),
    );
    return areHere();
  }

  peeled(id: string): string | undefined {
    const ref = this.refs.naming(id);
    return ref && (ref.peeled ?? ref.id);
  }

  #fetching(
    given: AbortSignal | undefined,
    work: (fetcher: ObjectFetcher, signal?: AbortSignal) => Promise<unknown>,
  ): Promise<void> {
    const { fetcher, session } = this;
    return this.#inTurn(async () => {
      session.context.checkOpen();
      if (!fetcher) throw new GitError("MISSING_OBJECT", "the cache lacks objects for this; run it once while online");
      await session.abortable(given, (signal) => work(fetcher, signal));
    });
  }
}
