import { type Awaitable, isPending, pacer } from "../../lib/async.js";
import { GitError } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import type { TreeItem } from "../../odb/objects/tree.js";
import { expectListing } from "../../odb/pack/bulk/read-listing.js";
import type { AttributeRules } from "../../worktree/rules/attributes.js";
import type { Pathspec } from "../../worktree/rules/pathspec.js";
import type { Entry } from "../entry.js";
import type { ArchivedTree, Walk } from "./archived-tree.js";
import { NameCheck } from "./name-check.js";
import { warnOfRulesInto } from "./submodule-rules.js";

export interface Selection<Paths = Pick<Pathspec, "attributeNames" | "selects" | "maySelectIn" | "prunesIn">> {
  readonly pathspec: Paths;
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
  readonly before: { readonly tree: ArchivedTree; readonly id: string } | undefined;
  /** The rules from the folders above, in the same repository. */
  readonly above: AttributeRules | undefined;
  /** Whether it lies in a tree that has been sized up against the limits. */
  readonly admitted: boolean;
}

function rootOf(tree: ArchivedTree, path: string, depth: number, since: ArchivedTree | undefined): Folder {
  const before = since && { tree: since, id: since.id };
  return { tree, id: tree.id, path, depth, before, above: undefined, admitted: false };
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
    await listing.#list(rootOf(tree, "", 0, since));
    for (const each of [tree, since]) each?.endListing();
    return listing;
  }

  /** It awaits only what is pending, since most trees are in memory by now. */
  async #list(folder: Folder): Promise<void> {
    const { tree, id, depth, before } = folder;
    const { budget } = this.walk;
    const { pathspec } = this.selection;
    // This wait also empties the stack, however deep the folders are.
    await this.#pace();
    budget.checkDepth(depth);
    // Where a pathspec leads further down, the rest stays unread: it may be far away, or missing from a partial clone.
    const admitted = folder.admitted || !pathspec.prunesIn(folder.path);
    if (admitted && !folder.admitted) {
      const base = before && { trees: before.tree.trees, id: before.id };
      const count = await tree.trees.admit(id, folder.path, depth, base);
      expectListing(tree.repo.context, count, this.walk.options.threads);
    }
    const reading = tree.trees.read(id, folder.path);
    const children = isPending(reading) ? await reading : reading;
    const earlier =
      before && new Map((await before.tree.trees.read(before.id, folder.path)).map((entry) => [entry.name, entry]));
    const ruling = tree.attributesIn(folder.path, children, folder.above);
    const rules = isPending(ruling) ? await ruling : ruling;
    const names = new NameCheck(folder.path, this.collisions);

    for (const child of children) {
      const old = earlier?.get(child.name);
      if (old?.mode === child.mode && old.id === child.id) continue;
      const pending = this.#meet(folder, child, names, rules);
      if (!pending) continue;
      const { path } = pending;
      const oldId = old?.mode === child.mode ? old.id : undefined;
      if (child.mode === Mode.tree) {
        const older = before && oldId ? { tree: before.tree, id: oldId } : undefined;
        await this.#list({ tree, id: child.id, path, depth: depth + 1, before: older, above: rules, admitted });
      } else {
        if (!this.selection.keepsIgnored)
          warnOfRulesInto(tree, rules, path, this.selection.subfolder, this.walk.options.paths);
        await this.#listSubmodule(folder, path, child.id, oldId);
      }
      if (this.#pendingFolders.at(-1) === pending) this.#pendingFolders.pop();
    }
  }

  /** Lists one name, or gives the folder to enter for it. */
  #meet(folder: Folder, child: TreeItem, names: NameCheck, rules: AttributeRules): Entry | undefined {
    const { name, mode } = child;
    const { tree } = folder;
    const { pathspec, keepsIgnored, subfolder } = this.selection;
    const isFolder = mode === Mode.tree || mode === Mode.gitlink;
    const enters = mode === Mode.tree || (isFolder && this.walk.options.recurseSubmodules);
    const plainPath = folder.path + name;
    const path = isFolder ? `${plainPath}/` : plainPath;
    this.walk.budget.spend(1, path.length);
    const localPath = plainPath.slice(tree.place.mount.length);
    // To git's pathspecs, neither a tree nor a submodule has the attributes of a folder.
    const traits =
      pathspec.attributeNames.length > 0 ? { attributes: rules.of(localPath, false, name), mode } : undefined;
    // A pathspec that matches a folder has matched, even if the folder holds no file.
    const isSelected = pathspec.selects(path, false, traits);
    if (!(enters ? pathspec.maySelectIn(path) : isSelected)) return undefined;
    names.admit(name);
    if (!enters) this.#writeFolders(path);
    const attributes = rules.of(localPath, isFolder, name);
    if (attributes.get("export-ignore") === true && !keepsIgnored) return undefined;
    if (enters) return this.#enter({ path, mode: Mode.tree, id: child.id }, mode === Mode.gitlink && isSelected);
    if (isFolder) {
      this.#add({ path, mode: Mode.tree, id: child.id });
      this.emptySubmodules.push(plainPath);
    } else this.entries.push(tree.transform.entry(path.slice(subfolder.length), child, attributes));
    return undefined;
  }

  #enter(folder: Entry, isWrittenEmpty: boolean): Entry {
    this.#pendingFolders.push(folder);
    if (isWrittenEmpty) this.#writeFolders(folder.path);
    return folder;
  }

  async #listSubmodule(parent: Folder, path: string, commit: string, older: string | undefined): Promise<void> {
    const tree = await parent.tree.submodule(path, commit);
    const since = older ? await parent.before?.tree.submodule(path, older) : undefined;
    await this.#list(rootOf(tree, path, parent.depth + 1, since));
    for (const each of [tree, since]) each?.endListing();
  }

  /** `selected` is the path for whose sake they are written. */
  #writeFolders(selected: string): void {
    const { subfolder } = this.selection;
    if (!selected.startsWith(subfolder)) {
      throw new GitError(
        "INVALID_ARGUMENT",
        subfolder === `${selected}/`
          ? `the subfolder '${selected}' is a file`
          : `a pathspec matches '${selected}', which is outside the current directory, ${subfolder}`,
      );
    }
    if (this.#pendingFolders.length === 0) return;
    for (const folder of this.#pendingFolders) this.#add(folder);
    this.#pendingFolders = [];
  }

  #add({ path: whole, mode, id }: Entry): void {
    const path = whole.slice(this.selection.subfolder.length);
    if (path !== "") this.entries.push({ path, mode, id });
  }
}
