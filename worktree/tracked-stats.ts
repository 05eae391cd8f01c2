import type { IndexEntry } from "../index/index-entry.js";
import { type Awaitable, pacer } from "../lib/async.js";
import type { FileStat } from "../lib/fs/file-system.js";
import { type EarlyStats, statAhead } from "../lib/fs/stat-ahead.js";
import type { WorkTree } from "./work-tree.js";

/** Gives what `WorkTree.stat` would, for many tracked paths, with the help of other threads where the disk has them. */
export class TrackedStats {
  #next = 0;

  private constructor(
    private readonly tree: WorkTree,
    /** Those that will be asked about and lie in real folders. */
    private readonly entries: readonly IndexEntry[],
    private readonly ahead: EarlyStats | undefined,
  ) {}

  /** Other threads start at once, so whatever else `work` has to do is best done before it asks. They end with it. */
  static async during<T>(
    tree: WorkTree,
    isWanted: (entry: IndexEntry) => boolean,
    signal: AbortSignal | undefined,
    work: (stats: TrackedStats) => Promise<T>,
  ): Promise<T> {
    const pace = pacer(signal);
    const entries: IndexEntry[] = [];
    for (const run of tree.paths.runs) {
      await pace();
      const wanted = run.entries.filter(isWanted);
      if (wanted.length > 0 && (await tree.isRealFolder(run.folder))) entries.push(...wanted);
    }
    const paths = entries.map(({ path }) => path);
    const ahead = statAhead(tree.repo.context.fs, tree.root, paths);
    return work(new TrackedStats(tree, entries, ahead)).finally(() => ahead?.stop());
  }

  /** Quick if each wanted entry is asked about once, in the index's order. */
  of(entry: IndexEntry): Awaitable<FileStat | undefined> {
    if (this.entries[this.#next] !== entry) return this.tree.stat(entry.path);
    const n = this.#next++;
    return this.ahead?.at(n) ?? this.tree.statInRealFolder(entry.path);
  }
}
