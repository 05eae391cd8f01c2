import { type Awaitable, pacer } from "../../lib/async.js";
import { GitError } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import type { TreeEntry } from "../../odb/tree.js";
import type { AttributeRules } from "../../worktree/attributes.js";
import type { Pathspec } from "../../worktree/pathspec.js";
import type { Entry } from "../entry.js";
import type { ArchivedTree, Walk } from "./archived-tree.js";
import { NameCheck } from "./name-check.js";

export interface Selection {
  readonly pathspec: Pathspec;
  /** "" or a path that ends in a slash. It is cut from every path. */
  readonly subfolder: string;
  /** Lists what `export-ignore` would leave out, too. */
  readonly keepsIgnored?: boolean;
}

/** A folder being listed. */
interface Folder {
  readonly tree: ArchivedTree;
  readonly id: string;
  /** From the root of the outermost tree: "" or a path that ends in a slash. */
  readonly path: string;
  readonly depth: number;
  /** The same folder in the revision that changes are listed since. */
  readonly before?: { readonly tree: ArchivedTree; readonly id: string };
  /** The rules from the folders above, in the same repository. */
  readonly above?: AttributeRules;
  /** Whether it lies in a tree that has been sized up against the limits. */
  readonly admitted?: boolean;
}

/** Walks a tree, and lists the entries that `git archive` would write, in its order. It reads no file but `.gitattributes`. */
export class TreeListing {
  readonly entries: Entry[] = [];
  readonly emptySubmodules: string[] = [];
  readonly collisions = new Set<string>();
  /** Like git, this writes a folder only once a file in it has been selected. */
  #pendingFolders: Entry[] = [];
  readonly #pace: () => Awaitable<void>;

  private constructor(
    private readonly walk: Walk,
    private readonly selection: Selection,
  ) {
    this.#pace = pacer(walk.options.signal);
  }

  /** With `since`, only what is not the same there. */
  static async of(walk: Walk, selection: Selection, tree: ArchivedTree, since?: ArchivedTree): Promise<TreeListing> {
    const listing = new TreeListing(walk, selection);
    await listing.#list({ tree, id: tree.id, path: "", depth: 0, before: since && { tree: since, id: since.id } });
    for (const each of [tree, since]) each?.trees.forget();
    return listing;
  }

  async #list(folder: Folder): Promise<void> {
    const { tree, id, depth, before } = folder;
    const { budget, options } = this.walk;
    const { pathspec, keepsIgnored } = this.selection;
    await this.#pace();
    budget.checkDepth(depth);
    // Where a pathspec leads further down, the rest stays unread: it may be far away, or missing from a partial clone.
    const admitted = folder.admitted || !pathspec.prunesIn(folder.path);
    if (admitted && !folder.admitted)
      await tree.trees.admit(id, folder.path, depth, before && { trees: before.tree.trees, id: before.id });
    const children = await tree.trees.read(id, folder.path);
    const earlier =
      before && new Map((await before.tree.trees.read(before.id, folder.path)).map((entry) => [entry.name, entry]));
    const rules = await tree.attributesIn(folder.path, children, folder.above);
    const names = new NameCheck(folder.path, this.collisions);

    for (const child of children) {
      const { name, mode } = child;
      const old = earlier?.get(name);
      if (old?.id === child.id && old.mode === mode) continue;
      const isFolder = mode === Mode.tree || mode === Mode.gitlink;
      const enters = mode === Mode.tree || (mode === Mode.gitlink && options.recurseSubmodules);
      const path = folder.path + name + (isFolder ? "/" : "");
      budget.spend(1, path.length);
      if (!(enters ? pathspec.maySelectIn(path) : pathspec.selects(path))) continue;
      names.admit(name);
      if (!enters) this.#writeFolders(path);
      const attributes = rules.of(path.slice(tree.place.mount.length, isFolder ? -1 : undefined), isFolder);
      if (attributes.get("export-ignore") === true && !keepsIgnored) continue;
      if (enters) {
        await this.#enter({ ...folder, above: rules, admitted }, child, path, old?.mode === mode ? old : undefined);
      } else if (isFolder) {
        this.#add({ path, mode: Mode.tree, id: child.id });
        this.emptySubmodules.push(path.slice(0, -1));
      } else {
        this.entries.push(
          tree.transform.entry(path.slice(this.selection.subfolder.length), mode, child.id, attributes),
        );
      }
    }
  }

  async #enter(parent: Folder, { id, mode }: TreeEntry, path: string, old: TreeEntry | undefined): Promise<void> {
    const pending = { path, mode: Mode.tree, id };
    const depth = parent.depth + 1;
    this.#pendingFolders.push(pending);
    if (mode === Mode.tree) {
      await this.#list({
        ...parent,
        id,
        path,
        depth,
        before: old && parent.before && { tree: parent.before.tree, id: old.id },
      });
    } else {
      if (this.selection.pathspec.selects(path)) this.#writeFolders(path);
      const tree = await parent.tree.submodule(path, id);
      const since = old && (await parent.before?.tree.submodule(path, old.id));
      await this.#list({ tree, id: tree.id, path, depth, before: since && { tree: since, id: since.id } });
    }
    if (this.#pendingFolders.at(-1) === pending) this.#pendingFolders.pop();
  }

  /** `selected` is the path for whose sake they are written. */
  #writeFolders(selected: string): void {
    const { subfolder } = this.selection;
    if (!selected.startsWith(subfolder)) {
      throw new GitError(
        "INVALID_ARGUMENT",
        `a pathspec matches '${selected}', which is outside the folder ${subfolder}`,
      );
    }
    if (this.#pendingFolders.length === 0) return;
    for (const folder of this.#pendingFolders) this.#add(folder);
    this.#pendingFolders = [];
  }

  #add(folder: Entry): void {
    const path = folder.path.slice(this.selection.subfolder.length);
    if (path !== "") this.entries.push({ ...folder, path });
  }
}
