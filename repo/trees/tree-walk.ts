import { Mode } from "../../lib/file-mode.js";
import { typeOfMode } from "../../odb/objects/tree.js";
import type { Repo } from "../repo.js";
import { TreeReader, WalkBudget } from "./tree-reader.js";

/** A file, folder or submodule met in a walk. */
export interface WalkedEntry {
  /** From the root of the walked tree. */
  readonly path: string;
  /** "commit" is a submodule. */
  readonly type: "blob" | "tree" | "commit";
  /** As in `TreeEntry`. */
  readonly mode: number;
  /** Of a blob, a tree, or a submodule's commit. */
  readonly id: string;
}

/** Options of `walkTree`. */
export interface WalkTreeOptions {
  /** Says whether to go into a folder. By default all are entered. */
  enter?: (folder: WalkedEntry) => boolean;
}

/** Everything in a tree in git's order, each folder before what it holds. */
export async function* walkTreeId(
  { objects, context }: Pick<Repo, "objects" | "context">,
  tree: string,
  { enter }: WalkTreeOptions = {},
): AsyncGenerator<WalkedEntry> {
  const budget = new WalkBudget(context.limits);
  const trees = new TreeReader(objects, budget);
  if (!enter) await trees.admit(tree, "", 0);
  const open = [{ folder: "", rest: (await trees.read(tree, "")).values() }];
  for (let top = open.at(-1); top; top = open.at(-1)) {
    const next = top.rest.next();
    if (next.done) {
      open.pop();
      continue;
    }
    const { name, mode, id } = next.value;
    const entry = { path: top.folder + name, type: typeOfMode(mode), mode, id };
    budget.spend(1, entry.path.length);
    yield entry;
    if (mode !== Mode.tree || enter?.(entry) === false) continue;
    budget.checkDepth(open.length);
    open.push({ folder: `${entry.path}/`, rest: (await trees.read(id, entry.path)).values() });
  }
}
