import { GitError } from "../lib/errors.js";
import { basename, below, folderOf } from "../lib/fs/path.js";
import { compareText, encodeText } from "../lib/text.js";
import type { CacheTree, ExtendedIndex, ResolvedConflict } from "./extensions.js";
import type { IndexEntry } from "./index-entry.js";
import type { IndexExtension } from "./index-file.js";
import { serializeCacheTree, serializeResolvedConflicts } from "./serialize-index.js";

/** A folder's tree, while nothing in the folder has changed. */
export interface KnownTree {
  readonly id: string;
  readonly entryCount: number;
}

/** An index that is being changed. It keeps the entries consistent, and the TREE and REUC extensions true. */
export class IndexDraft {
  /** By folder, "" for the root. */
  readonly trees = new Map<string, KnownTree>();
  /** Each path's entries, by stage. */
  readonly #paths = new Map<string, readonly IndexEntry[]>();
  /** How many paths each folder holds, at any depth. */
  readonly #folders = new Map<string, number>();
  readonly #resolved = new Map<string, ResolvedConflict>();

  constructor({
    entries,
    cacheTree,
    resolvedConflicts,
  }: Pick<ExtendedIndex, "entries" | "cacheTree" | "resolvedConflicts">) {
    for (const entry of entries) this.#store(entry.path, [...this.at(entry.path), entry]);
    for (const conflict of resolvedConflicts) this.#resolved.set(conflict.path, conflict);
    const pending = cacheTree ? [{ folder: "", tree: cacheTree }] : [];
    for (const { folder, tree } of pending) {
      if (tree.id !== null) this.trees.set(folder, { id: tree.id, entryCount: tree.entryCount });
      for (const child of tree.children) {
        const path = below(folder, child.name);
        if (this.#folders.has(path)) pending.push({ folder: path, tree: child });
      }
    }
  }

  /** In git's order. */
  entries(): IndexEntry[] {
    return [...this.#paths.keys()].sort(compareText).flatMap((path) => this.at(path));
  }

  at(path: string): readonly IndexEntry[] {
    return this.#paths.get(path) ?? [];
  }

  countIn(folder: string): number {
    return this.#folders.get(folder) ?? 0;
  }

  /** Stage 0 ends a conflict, and replaces a file where it needs a folder, or a folder where it is a file. */
  put(entry: IndexEntry): void {
    const { path, stage, id, mode, intentToAdd } = entry;
    if (![0, 1, 2, 3].includes(stage)) throw new GitError("INVALID_ARGUMENT", `a stage is 0 to 3, not ${stage}`);
    const [old] = this.at(path);
    if (stage === 0 && old?.stage === 0 && old.id === id && old.mode === mode && old.intentToAdd === intentToAdd) {
      this.#paths.set(path, [entry]);
      return;
    }
    if (stage === 0) {
      if (old || this.#folders.has(path)) this.remove(path);
      for (let folder = folderOf(path); folder !== ""; folder = folderOf(folder)) this.drop(folder);
      this.#store(path, [entry]);
      return;
    }
    const others = this.at(path).filter((other) => other.stage !== 0 && other.stage !== stage);
    this.#store(
      path,
      [...others, entry].sort((a, b) => a.stage - b.stage),
    );
  }

  /** Removes a path, or all that a folder holds. Returns how many paths that was. */
  remove(path: string): number {
    const inside = this.#folders.has(path) ? [...this.#paths.keys()].filter((each) => each.startsWith(`${path}/`)) : [];
    return [path, ...inside].filter((each) => this.drop(each)).length;
  }

  /** Removes this very path. The sides of a conflict are remembered, so that git can bring it back. */
  drop(path: string): boolean {
    const entries = this.at(path);
    if (entries.length === 0) return false;
    if (entries[0].stage > 0) {
      const stages = [1, 2, 3].map((wanted) => entries.find(({ stage }) => stage === wanted) ?? null);
      this.#resolved.set(path, { path, stages });
    }
    this.#store(path, []);
    return true;
  }

  /** Drops the record of resolved conflicts, as git does when it switches branches. */
  forgetResolved(): void {
    this.#resolved.clear();
  }

  /** Git's other extensions describe the old file or cache the disk, and git makes them again. */
  extensions(): IndexExtension[] {
    const conflicts = [...this.#resolved.values()].sort((a, b) => compareText(a.path, b.path));
    return [
      ...(this.trees.size > 0 ? [{ signature: "TREE", data: serializeCacheTree(this.#cacheTree()) }] : []),
      ...(conflicts.length > 0 ? [{ signature: "REUC", data: serializeResolvedConflicts(conflicts) }] : []),
    ];
  }

  #store(path: string, entries: readonly IndexEntry[]): void {
    const change = Number(entries.length > 0) - Number(this.#paths.has(path));
    if (entries.length > 0) this.#paths.set(path, entries);
    else this.#paths.delete(path);
    let folder = path;
    do {
      folder = folderOf(folder);
      const count = this.countIn(folder) + change;
      if (count > 0) this.#folders.set(folder, count);
      else this.#folders.delete(folder);
      this.trees.delete(folder);
    } while (folder !== "");
  }

  #cacheTree(): CacheTree {
    const node = (folder: string): CacheTree & { children: CacheTree[] } => ({
      name: basename(folder),
      ...(this.trees.get(folder) ?? { id: null, entryCount: -1 }),
      children: [],
    });
    const root = node("");
    const nodes = new Map([["", root]]);
    for (const folder of this.#folders.keys()) if (folder !== "") nodes.set(folder, node(folder));
    for (const [folder, child] of nodes) if (folder !== "") nodes.get(folderOf(folder))?.children.push(child);
    // Git keeps shorter names first.
    const length = ({ name }: CacheTree): number => encodeText(name).length;
    for (const { children } of nodes.values())
      children.sort((a, b) => length(a) - length(b) || compareText(a.name, b.name));
    return root;
  }
}
