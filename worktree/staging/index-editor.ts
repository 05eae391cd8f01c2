import { resolveTree } from "../../history/revisions/resolve-revision.js";
import type { ExtendedIndex } from "../../index/extensions.js";
import { IndexDraft } from "../../index/index-draft.js";
import { type IndexEntry, type IndexStat, NO_STAT } from "../../index/index-entry.js";
import { GitError, within } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import { folderOf } from "../../lib/fs/path.js";
import { enforce } from "../../lib/limits.js";
import type { ByteSource } from "../../lib/streams.js";
import { decodeText, encodeText } from "../../lib/text.js";
import { nameSome } from "../../lib/warnings.js";
import { inBatch } from "../../odb/batch.js";
import type { ObjectDatabase } from "../../odb/object-database.js";
import { parseTree } from "../../odb/objects/tree.js";
import { writeBlob } from "../../odb/write-blob.js";
import { hashObject } from "../../odb/write-object.js";
import { checkName, checkTarget, writeTree } from "../../odb/write-tree.js";
import type { Repo } from "../../repo/repo.js";
import { walkTreeId } from "../../repo/trees/tree-walk.js";
import { treesFromPaths } from "../trees-from-paths.js";

/** An entry for `IndexEditor.put`. */
export interface NewIndexEntry {
  /** From the root of the working tree. */
  path: string;
  /** Of a blob that is stored, or of a submodule's commit. */
  id: string;
  /** Default 0o100644. */
  mode?: number;
  /** 1, 2 or 3 records one side of a conflict. Default 0. */
  stage?: number;
}

const SIDES = ["base", "ours", "theirs"];
/** No disk takes a longer path, and the reader refuses one. */
const LONGEST_PATH = 32_767;

/** The index while `editIndex` has it locked. Paths start from the root. No file of the working tree is changed. */
export class IndexEditor {
  /** The format to write. Git's rule picks between 2 and 3: 3 only where an entry needs it. */
  version: 2 | 3 | 4;
  /**
   * The index as it was read.
   * @internal
   */
  readonly original: ExtendedIndex;
  readonly #repo: Repo;
  #draft: IndexDraft;
  #hasEnded = false;

  /** @internal */
  constructor(repo: Repo, index: ExtendedIndex) {
    this.#repo = repo;
    this.original = index;
    this.version = index.version;
    this.#draft = new IndexDraft(index);
  }

  /** @internal */
  get draft(): IndexDraft {
    this.#checkOpen();
    return this.#draft;
  }

  /**
   * Gives the result. A change that comes later fails, since it would be lost.
   * @internal
   */
  end(): IndexDraft {
    this.#hasEnded = true;
    return this.#draft;
  }

  #checkOpen(): void {
    if (this.#hasEnded) throw new GitError("CLOSED", "this edit of the index has ended; is an await missing?");
  }

  /** The entries with the changes so far, in git's order. */
  entries(): IndexEntry[] {
    return this.draft.entries();
  }

  /** Stores content as it is, with no conversion, and stages it. The mode stays, unless one is given. Returns the id. */
  async add(path: string, content: ByteSource, { mode }: { mode?: number } = {}): Promise<string> {
    const staged = this.draft.at(path).findLast(({ stage }) => stage < 3)?.mode;
    const id = await writeBlob(this.#repo.objects, content);
    await this.put({ path, id, mode: mode ?? (staged === Mode.gitlink ? undefined : staged) });
    return id;
  }

  /** Stages an object that exists. At stage 0 it ends a conflict, and replaces a file or folder that is in its way. */
  async put({ path, id, mode = Mode.file, stage = 0 }: NewIndexEntry): Promise<void> {
    if (mode === Mode.tree) throw new GitError("INVALID_ARGUMENT", `${path}: the index holds files, not folders`);
    const entry = newEntry(this.#repo, path, mode, await checkTarget(this.#repo.objects, path, mode, id));
    this.draft.put({ ...entry, stage });
  }

  /** Removes a path at every stage, or all that a folder holds. Returns how many paths that was. */
  remove(path: string): number {
    return this.draft.remove(path.replace(/\/$/, ""));
  }

  /** Ends a conflict by taking one side. If that side lacks the path, the path is removed. */
  resolveConflict(path: string, side: "base" | "ours" | "theirs"): void {
    const entries = this.draft.at(path);
    if (!SIDES.includes(side)) throw new GitError("INVALID_ARGUMENT", `a side is base, ours or theirs, not '${side}'`);
    if (!entries[0]?.stage) throw new GitError("PATH_NOT_FOUND", `'${path}' has no conflict`);
    const chosen = entries.find(({ stage }) => SIDES[stage - 1] === side);
    if (chosen) this.draft.put(newEntry(this.#repo, path, chosen.mode, chosen.id));
    else this.draft.drop(path);
  }

  /** Replaces every entry by those of a revision's tree. One that stays the same keeps its flags and stat data. */
  async readTree(rev: string): Promise<void> {
    const repo = this.#repo;
    const root = await resolveTree(repo, rev);
    const draft = new IndexDraft({ entries: [], cacheTree: null, resolvedConflicts: [] });
    for await (const { path, mode, id } of walkTreeId(repo, root)) {
      if (mode === Mode.tree) continue;
      const [old] = this.draft.at(path);
      const entry = { ...newEntry(repo, path, mode, id), skipWorktree: old?.skipWorktree ?? false };
      draft.put(old?.stage === 0 && old.id === id && old.mode === mode && !old.intentToAdd ? old : entry);
    }
    this.#checkOpen();
    this.#draft = draft;
    // Not simply the ids that were read: an odd mode or an empty folder makes the index come to other trees.
    await this.writeTree();
  }

  /** Stores the entries as trees, and returns the id of the root. Fails while there are conflicts. */
  async writeTree(): Promise<string> {
    const { draft } = this;
    const entries = draft.entries();
    const unmerged = new Set(entries.filter(({ stage }) => stage > 0).map(({ path }) => path));
    if (unmerged.size > 0) {
      throw new GitError("UNMERGED_PATHS", `the index has unresolved conflicts: ${nameSome([...unmerged])}`);
    }
    // A folder with a path that is only announced has more entries than its tree, so git does not cache it.
    const uncached = new Set<string>();
    for (const { path } of entries.filter(({ intentToAdd }) => intentToAdd)) {
      for (let folder = folderOf(path); !uncached.has(folder); folder = folderOf(folder)) uncached.add(folder);
    }
    const files = entries.filter(({ intentToAdd }) => !intentToAdd);
    const made = new Map<string, string>();
    const store = async (objects: ObjectDatabase, data: Uint8Array, slashed: string): Promise<string> => {
      const folder = slashed.slice(0, -1);
      const id = hashObject(objects, "tree", data);
      try {
        const isKnown = data.length > 0 && draft.trees.get(folder)?.id === id && (await objects.has(id));
        if (!isKnown) await writeTree(objects, parseTree(data, objects.format));
      } catch (error) {
        throw within(`cannot write the tree of ${slashed || "the index"}`, error);
      }
      if (!uncached.has(folder)) made.set(folder, id);
      return id;
    };
    const root = await inBatch(this.#repo.objects, (objects) =>
      treesFromPaths(files, (data, folder) => store(objects, data, folder)),
    );
    for (const [folder, id] of made) draft.trees.set(folder, { id, entryCount: draft.countIn(folder) });
    return root;
  }
}

/** An entry at stage 0, once its path is known to be safe. */
export function newEntry(repo: Repo, given: string, mode: number, id: string, stat: IndexStat = NO_STAT): IndexEntry {
  const bytes = encodeText(given);
  const path = decodeText(bytes);
  const names = path.split("/");
  for (const [n, name] of names.entries()) checkName(name, n + 1 < names.length ? Mode.tree : mode, path);
  enforce(repo.context.limits, "maxTreeDepth", names.length - 1, "the nesting of folders");
  if (bytes.length > LONGEST_PATH)
    throw new GitError("INVALID_ARGUMENT", `a path of ${bytes.length} bytes is too long`);
  return { path, id, mode, stage: 0, stat, assumeUnchanged: false, skipWorktree: false, intentToAdd: false };
}
