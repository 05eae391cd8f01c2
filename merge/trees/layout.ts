// Three trees laid over each other. A folder is read only if its versions have to be merged, or searched for renames.
import { GitError } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import { below } from "../../lib/fs/path.js";
import { compareTreeEntries, type TreeEntry } from "../../odb/objects/tree.js";
import { TreeReader, WalkBudget } from "../../repo/trees/tree-reader.js";
import type { ConflictKind, FileVersion } from "../conflict.js";
import type { PlacedVersion } from "../content/merge-file.js";
import type { MergeRun } from "../merge-run.js";
import { forEachRole, opposite, ROLES, SIDES, type Side, type Three } from "../sides.js";

/** A name in a folder that is not the same in all three trees. It may be a file in one and a folder in another. */
export interface Place {
  readonly name: string;
  readonly path: string;
  readonly parent: Folder;
  /** Renames move these from place to place. */
  readonly files: Three<PlacedVersion | undefined>;
  folder: Folder | undefined;
  /** Why the path is in conflict, whatever becomes of its content. */
  dispute?: ConflictKind;
}

export interface Folder {
  readonly path: string;
  readonly depth: number;
  readonly parent: Folder | undefined;
  readonly trees: Three<string | undefined>;
  /** Until it is, `agreed` and `places` are empty. */
  isRead: boolean;
  /** What all three trees have. */
  readonly agreed: Map<string, TreeEntry>;
  readonly places: Map<string, Place>;
  /** One side removed this folder, and the other added files to it. */
  strandsFiles: boolean;
  /** That holds for it or for a folder above, so it matters where its files went. */
  isTraced: boolean;
}

export function areSame(a: FileVersion | undefined, b: FileVersion | undefined): boolean {
  return a?.id === b?.id && a?.mode === b?.mode;
}

export function isRemovedBy(side: Side, { trees }: Folder): boolean {
  return trees.base !== undefined && trees[side] === undefined;
}

export class Layout {
  readonly root: Folder;
  /** Unread folders that only this side changed. They are taken as they are, unless its renames are needed. */
  readonly postponed: Record<Side, Folder[]> = { ours: [], theirs: [] };
  /** In the order in which they were read. */
  readonly places: Place[] = [];
  readonly #budget: WalkBudget;
  readonly #trees: TreeReader;

  constructor(private readonly run: MergeRun) {
    this.#budget = new WalkBudget(run.repo.context.limits);
    this.#trees = new TreeReader(run.repo.objects, this.#budget);
    this.root = newFolder(undefined, "", run.trees);
  }

  /** Reads the folders that both sides changed. */
  async readContested(folder: Folder = this.root): Promise<void> {
    for (const place of await this.#read(folder)) {
      this.places.push(place);
      if (!place.folder) continue;
      const side = folder.isTraced ? undefined : onlyChanger(place, place.folder);
      if (side) this.postponed[side].push(place.folder);
      else await this.readContested(place.folder);
    }
  }

  /** Reads a postponed folder to its depth, and returns the places in it. */
  async readAll(top: Folder): Promise<Place[]> {
    const { base, ours, theirs } = top.trees;
    const changed = ours === base ? theirs : ours;
    const old = base === undefined ? undefined : { trees: this.#trees, id: base };
    if (changed !== undefined) await this.#trees.admit(changed, `${top.path}/`, top.depth, old);
    const first = this.places.length;
    const descend = async (folder: Folder): Promise<void> => {
      for (const place of await this.#read(folder)) {
        this.places.push(place);
        if (place.folder) await descend(place.folder);
      }
    };
    await descend(top);
    return this.places.slice(first);
  }

  /** The place of any path, which is made if the trees agree on it or lack it. */
  async placeAt(path: string): Promise<Place> {
    const [first, ...rest] = path.split("/");
    let place = this.#placeIn(this.root, first);
    for (const name of rest) {
      place.folder ??= newFolder(place.parent, place.path, NO_TREES);
      if (!place.folder.isRead) for (const inner of await this.#read(place.folder)) this.places.push(inner);
      place = this.#placeIn(place.folder, name);
    }
    return place;
  }

  #placeIn(folder: Folder, name: string): Place {
    const known = folder.places.get(name);
    if (known) return known;
    const entries = forEachRole(() => folder.agreed.get(name));
    folder.agreed.delete(name);
    const place = addPlace(folder, name, entries);
    this.places.push(place);
    return place;
  }

  async #read(folder: Folder): Promise<Iterable<Place>> {
    await this.run.pace();
    this.#budget.checkDepth(folder.depth);
    const differing: { named: TreeEntry; entries: Three<TreeEntry | undefined> }[] = [];
    for (const [name, entries] of await this.#entriesOf(folder)) {
      const { base, ours, theirs } = entries;
      const named = base ?? ours ?? theirs;
      this.#budget.spend(1, folder.path.length + name.length);
      if (base && areSame(base, ours) && areSame(base, theirs)) folder.agreed.set(name, base);
      else if (named) differing.push({ named, entries });
    }
    differing.sort((a, b) => compareTreeEntries(a.named, b.named));
    const places = differing.map(({ named, entries }) => addPlace(folder, named.name, entries));
    folder.isRead = true;
    folder.strandsFiles = SIDES.some(
      (side) => isRemovedBy(side, folder) && places.some(({ files }) => !files.base && files[opposite(side)]),
    );
    folder.isTraced = folder.strandsFiles || (folder.parent?.isTraced ?? false);
    return places;
  }

  async #entriesOf({ path, trees }: Folder): Promise<Map<string, Three<TreeEntry | undefined>>> {
    const byName = new Map<string, Three<TreeEntry | undefined>>();
    for (const role of ROLES) {
      const id = trees[role];
      for (const entry of id === undefined ? [] : await this.#trees.read(id, path)) {
        const entries = byName.get(entry.name) ?? { base: undefined, ours: undefined, theirs: undefined };
        if (entries[role]) throw new GitError("CORRUPT_OBJECT", `tree ${id} has '${below(path, entry.name)}' twice`);
        entries[role] = entry;
        byName.set(entry.name, entries);
      }
    }
    return byName;
  }
}

const NO_TREES: Three<undefined> = { base: undefined, ours: undefined, theirs: undefined };

function newFolder(parent: Folder | undefined, path: string, trees: Folder["trees"]): Folder {
  const depth = parent ? parent.depth + 1 : 0;
  const contents = { isRead: false, agreed: new Map(), places: new Map() };
  return { path, depth, parent, trees, ...contents, strandsFiles: false, isTraced: false };
}

function addPlace(parent: Folder, name: string, entries: Three<TreeEntry | undefined>): Place {
  const path = below(parent.path, name);
  if (name.includes("/")) throw new GitError("UNSAFE_PATH", `'${path}' is unsafe: one name in it has a slash`);
  const trees = forEachRole((role) => (entries[role]?.mode === Mode.tree ? entries[role].id : undefined));
  const files = forEachRole((role) => {
    const entry = entries[role];
    return entry && entry.mode !== Mode.tree ? { mode: entry.mode, id: entry.id, path } : undefined;
  });
  const folder = ROLES.some((role) => trees[role]) ? newFolder(parent, path, trees) : undefined;
  const place = { name, path, parent, files, folder };
  parent.places.set(name, place);
  return place;
}

function onlyChanger({ files }: Place, { trees }: Folder): Side | undefined {
  return SIDES.find((side) => trees[opposite(side)] === trees.base && areSame(files[opposite(side)], files.base));
}
