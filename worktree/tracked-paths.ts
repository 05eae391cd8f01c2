import type { IndexEntry } from "../index/index-entry.js";
import { GitError } from "../lib/errors.js";
import { folderOf } from "../lib/fs/path.js";
import { whyUnsafe } from "../lib/fs/safe-names.js";
import { enforce, type Limits } from "../lib/limits.js";

/** Neighbours in the index that lie directly in one folder. What holds for a folder is worked out once for all of them. */
export interface Run {
  readonly folder: string;
  readonly entries: readonly IndexEntry[];
}

/** Long work pauses between runs. */
const LONGEST_RUN = 1024;

interface Folder {
  readonly runs: Run[];
  /** By folded name, once one has been asked for. Of a conflict, our side. */
  names?: Map<string, IndexEntry>;
}

/** The entries of an index by folder. It refuses a path that could name a file outside the working tree. */
export class TrackedPaths {
  /** Every entry, in order. */
  readonly runs: readonly Run[];
  /** By folded path, with those that hold only folders. */
  readonly #folders = new Map<string, Folder>();

  constructor(
    entries: readonly IndexEntry[],
    private readonly fold: (path: string) => string,
    limits: Limits,
  ) {
    this.runs = checkedRuns(entries, limits);
    for (const run of this.runs) {
      const key = fold(run.folder);
      for (let folder = key; !this.#folders.has(folder); folder = folderOf(folder))
        this.#folders.set(folder, { runs: [] });
      this.#folders.get(key)?.runs.push(run);
    }
  }

  hasFolder(path: string): boolean {
    return this.#folders.has(this.fold(path));
  }

  at(path: string): IndexEntry | undefined {
    const slash = path.lastIndexOf("/");
    return slash === 0 ? undefined : this.namesIn(folderOf(path))?.get(this.fold(path.slice(slash + 1)));
  }

  /** The entries that lie directly in a folder, by folded name. */
  namesIn(path: string): ReadonlyMap<string, IndexEntry> | undefined {
    const folder = this.#folders.get(this.fold(path));
    if (!folder || folder.names) return folder?.names;
    const start = path === "" ? 0 : path.length + 1;
    folder.names = new Map();
    for (const { entries } of folder.runs) {
      for (const entry of entries) {
        const name = this.fold(entry.path.slice(start));
        if (entry.stage < 3 || !folder.names.has(name)) folder.names.set(name, entry);
      }
    }
    return folder.names;
  }
}

function checkedRuns(all: readonly IndexEntry[], limits: Limits): Run[] {
  const runs: Run[] = [];
  let entries: IndexEntry[] = [];
  let prefix: string | undefined;
  for (const entry of all) {
    const { path } = entry;
    if (prefix === undefined || entries.length === LONGEST_RUN || !liesDirectlyIn(path, prefix)) {
      const names = path.split("/");
      for (const name of names) checkName(name, path);
      enforce(limits, "maxTreeDepth", names.length - 1, "the nesting of folders in the index");
      prefix = path.slice(0, path.lastIndexOf("/") + 1);
      entries = [];
      runs.push({ folder: prefix.slice(0, -1), entries });
    } else checkName(path.slice(prefix.length), path);
    entries.push(entry);
  }
  return runs;
}

function liesDirectlyIn(path: string, prefix: string): boolean {
  return path.slice(0, prefix.length) === prefix && !path.includes("/", prefix.length);
}

function checkName(name: string, path: string): void {
  const reason = whyUnsafe(name);
  if (reason) throw new GitError("UNSAFE_PATH", `'${path}' in the index is unsafe: ${reason}`);
}
