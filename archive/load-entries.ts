import { type Awaitable, andThen, awaitedLater, isPending, orThrow, pacer } from "../lib/async.js";
import { NO_BYTES } from "../lib/bytes.js";
import type { Compression } from "../lib/codec/compressed.js";
import { within } from "../lib/errors.js";
import type { BufferPool } from "../lib/memory/buffer-pool.js";
import type { Piece } from "../odb/backend.js";
import type { BulkContent } from "../odb/pack/bulk/deliveries.js";
import { type ListingOptions, readListing } from "../odb/pack/bulk/read-listing.js";
import type { Entry, LoadedEntry, ZipEntry } from "./entry.js";

/** Entries, and what goes before their paths. */
export type EntryGroup = readonly [prefix: string, entries: Entry[]];

export interface LoadOptions extends Omit<ListingOptions, "pace" | "compression"> {
  /** How many entries to load at once, of those that do not come in bulk. */
  readonly concurrency: number | undefined;
  readonly signal: AbortSignal | undefined;
  readonly onLoaded?: (loaded: ZipEntry) => void;
}

const NO_CONTENT = { data: NO_BYTES };
/** Takes the place of an entry that has been loaded, so that its memory is freed. */
const GONE: Entry = { path: "", mode: 0, id: "" };
/** A batch ends at either, so that its content is still in the processor's cache when it is written. */
const BATCH_BYTES = 128 * 1024;
const BATCH_ENTRIES = 128;

/**
 * Loads entries in order and in batches, and uses their lists up. Any error names the entry's path. With a `pool`, the
 * content of a batch is good only until the next one is asked for. With `compression`, files may come compressed.
 */
export function loadEntries(groups: readonly EntryGroup[], options: LoadOptions): AsyncGenerator<LoadedEntry[]>;
export function loadEntries(
  groups: readonly EntryGroup[],
  options: LoadOptions,
  compression: Compression,
): AsyncGenerator<ZipEntry[]>;
export async function* loadEntries(
  groups: readonly EntryGroup[],
  options: LoadOptions,
  compression?: Compression,
): AsyncGenerator<ZipEntry[]> {
  const pace = pacer(options.signal);
  for (const [prefix, entries] of groups) {
    let at = 0;
    for await (const blobs of readListing(entries, { ...options, pace, compression })) {
      const start = (n: number): Loading => load(entries[at + n], blobs[n], prefix, pace, options.pool);
      yield* inBatches(blobs.length, start, pace, options);
      entries.fill(GONE, at, at + blobs.length);
      at += blobs.length;
    }
  }
}

type Loading = Awaitable<ZipEntry | undefined>;

async function* inBatches(
  count: number,
  start: (n: number) => Loading,
  pace: () => Awaitable<void>,
  { concurrency = 1, onLoaded }: LoadOptions,
): AsyncGenerator<ZipEntry[]> {
  const loading: Loading[] = [];
  let batch: ZipEntry[] = [];
  let bytes = 0;
  try {
    for (let started = 0; started < count || loading.length > 0; ) {
      let loaded = loading.length > 0 ? loading.shift() : start(started++);
      if (isPending(loaded)) {
        // Loading ahead fills a wait. Without one, it would only hold memory.
        loading.unshift(awaitedLater(loaded));
        while (started < count && loading.length < concurrency) loading.push(awaitedLater(start(started++)));
        loaded = await loading.shift();
      }
      const pause = pace();
      if (pause) await pause;
      if (!loaded) continue;
      onLoaded?.(loaded);
      const { content } = loaded;
      bytes += "data" in content ? content.data.length : content.size;
      if (batch.push(loaded) < BATCH_ENTRIES && bytes < BATCH_BYTES) continue;
      yield batch;
      [batch, bytes] = [[], 0];
    }
    if (batch.length > 0) yield batch;
  } finally {
    await Promise.allSettled(loading);
  }
}

function load(
  entry: Entry,
  blob: BulkContent,
  prefix: string,
  pace: () => Awaitable<void>,
  pool?: BufferPool,
): Loading {
  const path = prefix + entry.path;
  if (!entry.load) return { entry, path, content: NO_CONTENT };
  if (blob && ("stored" in blob || entry.isVerbatim)) return { entry, path, content: blob };
  const loading = orThrow(
    () => entry.load?.(pool, blob),
    (error) => within(entry.path, error),
  );
  return andThen(loading, (content): LoadedEntry | undefined => {
    if (!content || "data" in content) return content && { entry, path, content };
    const pieces = (): AsyncIterable<Piece> => pacedPieces(content.pieces(), entry.path, pace);
    return { entry, path, content: { size: content.size, pieces } };
  });
}

async function* pacedPieces(
  pieces: AsyncIterable<Piece>,
  path: string,
  pace: () => Awaitable<void>,
): AsyncGenerator<Piece> {
  try {
    for await (const piece of pieces) {
      await pace();
      yield piece;
    }
  } catch (error) {
    throw within(path, error);
  }
}
