import type { Compressed } from "../../../lib/codec/compressed.js";
import { BufferPool } from "../../../lib/memory/buffer-pool.js";
import type { Piece } from "../../backend.js";
import type { ObjectDatabase } from "../../object-database.js";
import { Pack } from "../pack.js";
import { type BlobRequest, BlobWindow, type ListedBlob, type Listing } from "./blob-window.js";
import { JOB_WORK, type Plan, plansFor } from "./families.js";
import { type BulkOptions, type Unpacked, unpackAll } from "./unpack-all.js";

/** A blob that has been checked against its id, or `undefined` where the general path has to read it. */
export type BulkBlob = Piece | Compressed | undefined;

export interface BlobOptions extends Omit<BulkOptions, "pool"> {
  /** With this, the bytes of a run are good only until the next is asked for, and their memory is then used again. */
  readonly pool?: BufferPool;
}

/** Reads the blobs of a listing, and gives an answer for each item: in order, and in runs as they become ready. */
export async function* readBlobs(requests: readonly BlobRequest[], options: BlobOptions): AsyncGenerator<BulkBlob[]> {
  const first = requests.find(({ objects }) => objects)?.objects;
  if (!first) return yield new Array(requests.length);
  const { pool = new BufferPool() } = options;
  /** For the items from `answered` on, as far as they have been resolved. */
  const waiting: (ListedBlob | undefined)[] = [];
  let answered = 0;
  let held: { readonly unpacked: Unpacked; readonly lastUse: number }[] = [];

  async function* plans(): AsyncGenerator<Plan> {
    const listing: Listing = { requests, packsOf: packLister(), compresses: options.compression !== undefined };
    while (answered + waiting.length < requests.length) {
      const window = new BlobWindow(listing, answered + waiting.length);
      await window.resolve();
      waiting.push(...window.blobs);
      yield* plansFor(window.roots, options.compression?.reuses);
    }
  }

  const { host, format } = first;
  // A long listing is worth a thread from its first batch on.
  host.threads?.expect(requests.length * JOB_WORK, options.threads ?? host.threads.cores());
  for await (const unpacked of unpackAll(host, format, plans(), { ...options, pool })) {
    held.push({ unpacked, lastUse: record(unpacked) });
    const unready = waiting.findIndex((blob) => blob && blob.result === undefined);
    const run = waiting.splice(0, unready < 0 ? waiting.length : unready);
    answered += run.length;
    yield run.map((blob) => blob?.result ?? undefined);
    for (const each of held) if (each.lastUse < answered && options.pool) each.unpacked.release();
    held = held.filter(({ lastUse }) => lastUse >= answered);
  }
}

/** Gives each blob its result, and returns the last position that needs one of them. */
function record(unpacked: Unpacked): number {
  const { members, repeated } = unpacked.plan;
  let lastUse = -1;
  for (let n = repeated; n < members.length; n++) {
    const blob = members[n] as ListedBlob;
    blob.result = blob.id && blob.id === unpacked.id(n) ? unpacked.result(n) : null;
    lastUse = Math.max(lastUse, blob.lastUse);
  }
  return lastUse;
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
