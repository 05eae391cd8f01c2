import { type Awaitable, andThen, awaitedLater, isPending, orThrow, pacer } from "../lib/async.js";
import { NO_BYTES } from "../lib/bytes.js";
import { within } from "../lib/errors.js";
import type { BufferPool } from "../lib/memory/buffer-pool.js";
import type { Piece } from "../odb/backend.js";
import { sizeOf } from "../odb/content.js";
import type { Entry, LoadedEntry } from "./entry.js";

/** Entries, and what goes before their paths. */
export type EntryGroup = readonly [prefix: string, entries: Entry[]];

export interface LoadOptions {
  /** How many entries to load at once. */
  readonly concurrency: number | undefined;
  readonly signal: AbortSignal | undefined;
  readonly pool?: BufferPool;
  readonly onLoaded?: (loaded: LoadedEntry) => void;
}

const NO_CONTENT = { data: NO_BYTES };
/** A batch ends at either, so that its content is still in the processor's cache when it is written. */
const BATCH_BYTES = 128 * 1024;
const BATCH_ENTRIES = 128;

/**
 * Loads entries in order and in batches, taking each out of its list so that its memory is freed. Any error names the
 * entry's path.
 */
export async function* loadEntries(groups: readonly EntryGroup[], options: LoadOptions): AsyncGenerator<LoadedEntry[]> {
  const { concurrency = 1, pool, onLoaded } = options;
  const pace = pacer(options.signal);
  const loading: Awaitable<LoadedEntry | undefined>[] = [];
  try {
    for (const [prefix, entries] of groups) {
      entries.reverse();
      let batch: LoadedEntry[] = [];
      let bytes = 0;
      while (entries.length + loading.length > 0) {
        // Loading ahead fills a wait. Without one, it would only hold memory.
        while (entries.length > 0 && loading.length < concurrency && (loading.length === 0 || isPending(loading[0])))
          loading.push(awaitedLater(load(entries.pop() as Entry, prefix, pace, pool)));
        const next = loading.shift();
        const loaded = isPending(next) ? await next : next;
        const pause = pace();
        if (pause) await pause;
        if (!loaded) continue;
        onLoaded?.(loaded);
        bytes += sizeOf(loaded.content);
        if (batch.push(loaded) < BATCH_ENTRIES && bytes < BATCH_BYTES) continue;
        yield batch;
        [batch, bytes] = [[], 0];
      }
      yield batch;
    }
  } finally {
    await Promise.allSettled(loading);
  }
}

function load(
  entry: Entry,
  prefix: string,
  pace: () => Awaitable<void>,
  pool?: BufferPool,
): Awaitable<LoadedEntry | undefined> {
  const path = prefix + entry.path;
  if (!entry.load) return { entry, path, content: NO_CONTENT };
  const loading = orThrow(
    () => entry.load?.(pool),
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
