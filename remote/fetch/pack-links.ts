import { GitError } from "../../lib/errors.js";
import type { ObjectFormat } from "../../lib/object-id.js";
import { IdTable } from "../../odb/id-table.js";
import { parseCommit } from "../../odb/objects/commit.js";
import type { ObjectType } from "../../odb/objects/object.js";
import { parseTag } from "../../odb/objects/tag.js";
import { addEntries } from "../../repo/trees/tree-contents.js";

/** The ids of one type that have been met, and which of them are in the pack. */
class Ids {
  readonly met: IdTable;
  readonly #present: boolean[] = [];

  constructor(format: ObjectFormat) {
    this.met = new IdTable(format);
  }

  arrive(id: string): void {
    const number = this.met.add(id);
    while (this.#present.length < number) this.#present.push(false);
    this.#present[number] = true;
  }

  has(id: string): boolean {
    return this.#present[this.met.numberOf(id)] === true;
  }

  get areAllPresent(): boolean {
    return this.#present.length === this.met.size && !this.#present.includes(false);
  }
}

/** Notes what the objects of a pack name, as it is indexed. A pack that needs nothing else does not have to be walked. */
export class PackLinks {
  readonly #ids: Record<ObjectType, Ids>;
  /** Parents are kept apart from the other commits, since those of a shallow one may be absent. */
  readonly #parents: IdTable;
  /** Pairs of numbers: a commit, and one of its parents. */
  readonly #edges: number[] = [];
  #hasUnread = false;

  constructor(private readonly format: ObjectFormat) {
    this.#ids = { blob: new Ids(format), tree: new Ids(format), commit: new Ids(format), tag: new Ids(format) };
    this.#parents = new IdTable(format);
  }

  /** Only a blob needs no `data`. */
  add(id: string, type: ObjectType, data: Uint8Array | undefined): void {
    this.#ids[type].arrive(id);
    if (type === "blob") return;
    try {
      if (data) this.#read(id, type, data);
      else this.#hasUnread = true;
    } catch (error) {
      if (!(error instanceof GitError)) throw error;
      this.#hasUnread = true;
    }
  }

  /** Whether the pack holds these objects and all that they reach, but for the parents of `cut`. */
  holdsWhole(tips: readonly string[], cut: ReadonlySet<string>): boolean {
    const all = Object.values(this.#ids);
    if (this.#hasUnread || !all.every((ids) => ids.areAllPresent)) return false;
    const { commit } = this.#ids;
    for (let at = 0; at < this.#edges.length; at += 2) {
      const [child, parent] = [this.#edges[at], this.#edges[at + 1]];
      if (!commit.has(this.#parents.idOf(parent)) && !cut.has(commit.met.idOf(child))) return false;
    }
    return tips.every((tip) => all.some((ids) => ids.has(tip)));
  }

  #read(id: string, type: ObjectType, data: Uint8Array): void {
    if (type === "tree") addEntries(data, this.format, this.#ids.tree.met, this.#ids.blob.met);
    else if (type === "tag") {
      const tag = parseTag(data, this.format);
      this.#ids[tag.type].met.add(tag.object);
    } else {
      const { tree, parents } = parseCommit(data, this.format);
      this.#ids.tree.met.add(tree);
      for (const parent of parents) this.#edges.push(this.#ids.commit.met.add(id), this.#parents.add(parent));
    }
  }
}
