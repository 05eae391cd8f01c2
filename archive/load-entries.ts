import { type Awaitable, awaitedLater, pacer } from "../lib/async.js";
import type { BufferPool } from "../lib/buffer-pool.js";
import { NO_BYTES } from "../lib/bytes.js";
import { within } from "../lib/errors.js";
import type { Piece } from "../odb/backend.js";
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

/** Loads entries in order, taking each out of its list so that its memory is freed. Any error names the entry's path. */
export async function* loadEntries(groups: readonly EntryGroup[], options: LoadOptions): AsyncGenerator<LoadedEntry> {
  const { concurrency = 1 } = options;
  const pace = pacer(options.signal);
  const loading: Awaitable<LoadedEntry | undefined>[] = [];
  try {
    for (const [prefix, entries] of groups) {
      entries.reverse();
      while (entries.length + loading.length > 0) {
        while (entries.length > 0 && loading.length < concurrency) {
          const started = load(entries.pop() as Entry, prefix, pace, options.pool);
          loading.push(concurrency > 1 ? awaitedLater(started) : started);
        }
        const loaded = await loading.shift();
        const pause = pace();
        if (pause) await pause;
        if (!loaded) continue;
        options.onLoaded?.(loaded);
        yield loaded;
      }
    }
  } finally {
    await Promise.allSettled(loading);
  }
}

async function load(
  entry: Entry,
  prefix: string,
  pace: () => Awaitable<void>,
  pool?: BufferPool,
): Promise<LoadedEntry | undefined> {
  const path = prefix + entry.path;
  try {
    const content = entry.load ? await entry.load(pool) : NO_CONTENT;
    if (!content || "data" in content) return content && { entry, path, content };
    const pieces = (): AsyncIterable<Piece> => pacedPieces(content.pieces(), entry.path, pace);
    return { entry, path, content: { size: content.size, pieces } };
  } catch (error) {
    throw within(entry.path, error);
  }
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
