import type { Host } from "../../../lib/host.js";
import { BufferPool } from "../../../lib/memory/buffer-pool.js";
import type { ObjectDatabase } from "../../object-database.js";
import type { ObjectType } from "../../objects/object.js";
import { Pack } from "../pack.js";
import { type BulkContent, Deliveries } from "./deliveries.js";
import { type Plan, plansFor } from "./families.js";
import { type Listing, ListingWindow, type ObjectRequest } from "./listing-window.js";
import { type BulkOptions, unpackAll } from "./unpack-all.js";

export interface ListingOptions extends Omit<BulkOptions, "pool"> {
  /** Of every item. Default "blob". */
  readonly type?: ObjectType;
  /** With this, the bytes of a run are good only until the next is asked for, and their memory is then used again. */
  readonly pool?: BufferPool;
}

const LONG_LISTING = 2000;

/** A thread takes a while to start, so a long listing is worth one as soon as its length is known. */
export function expectListing({ threads }: Host, count: number, limit?: number): void {
  if (count >= LONG_LISTING) threads?.expect(Number.POSITIVE_INFINITY, limit ?? threads.cores());
}

/** Reads the objects of a listing, and gives an answer for each item: in order, and in runs as they become ready. */
export async function* readListing(
  requests: readonly ObjectRequest[],
  options: ListingOptions,
): AsyncGenerator<BulkContent[]> {
  const first = requests.find(({ objects }) => objects)?.objects;
  if (!first) return yield new Array(requests.length);
  const { pool = new BufferPool(), compression, type = "blob" } = options;
  const { host, format } = first;
  /** Those that have been planned, and not yet answered in full. */
  const windows: Deliveries[] = [];

  async function* plans(): AsyncGenerator<Plan> {
    const listing: Listing = { type, packsOf: packLister(), compresses: compression !== undefined };
    for (let start = 0; start < requests.length; ) {
      const window = new ListingWindow(listing, requests, start);
      await window.resolve();
      windows.push(new Deliveries(window, options.pool));
      start += window.numbers.length;
      yield* plansFor(window.forest, host.limits, ({ number }) => window.wants[number], compression?.reuses);
    }
  }

  for await (const unpacked of unpackAll(host, format, plans(), { ...options, pool })) {
    yield windows[0].readyAfter(unpacked);
    windows[0].leave(unpacked);
    if (windows[0].isDone) windows.shift();
    if (options.pool) unpacked.release();
  }
}

/**
 * The packs that a database asks before any other backend. Their order is fixed on first use: it decides which copy is
 * taken, and must not depend on how far ahead the threads are.
 */
function packLister(): Listing["packsOf"] {
  const known = new Map<ObjectDatabase, Pack[]>();
  return (objects) => {
    let packs = known.get(objects);
    if (!packs) {
      packs = [];
      // A window's headers are read before its bytes, and one after another. That is too slow over a network.
      for (const backend of objects.files.isLocal ? objects.backends.known : []) {
        if (!(backend instanceof Pack)) break;
        packs.push(backend);
      }
      known.set(objects, packs);
    }
    return packs;
  };
}
