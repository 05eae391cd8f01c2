import type { FileStat, FileSystem } from "./file-system.js";

export interface EarlyStats<Stat = FileStat> {
  /** Is asked for each path in turn, by its place in the list. `undefined` for one that is left to `stat`. */
  at(n: number): Stat | undefined;
  /** Once this has settled, nothing runs in the background. */
  stop(): Promise<unknown>;
}

/**
 * What a `stat` function may have as a property. It is not on the file system, where a copy with a `stat` of its own
 * would inherit it, and be gone around.
 */
export interface StatsAhead {
  /** Starts to examine many paths below a folder in the background, if that is worth it. */
  ahead?(folder: string, paths: readonly string[]): EarlyStats | undefined;
}

export function statAhead(fs: FileSystem, folder: string, paths: readonly string[]): EarlyStats | undefined {
  return (fs.stat as StatsAhead).ahead?.(folder, paths);
}
