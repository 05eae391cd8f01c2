import { type Awaitable, andThen, orThrow } from "../../lib/async.js";
import { within } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import { enforce, type Limits } from "../../lib/limits.js";
import type { ObjectDatabase } from "../../odb/object-database.js";
import { parseTreeItems, type TreeItem } from "../../odb/objects/tree.js";

/** How much a walk of a tree would meet. */
interface Extent {
  entries: number;
  pathLength: number;
  depth: number;
}

/** An older tree to compare with, and the reader that has it. */
interface Base {
  readonly trees: TreeReader;
  readonly id: string;
}

/** Paths take memory too, so every so many characters of them count as an entry where that gives the larger number. */
const CHARACTERS_PER_ENTRY = 200;
const PATHS_AS_ENTRIES = `the length of all paths, at ${CHARACTERS_PER_ENTRY} characters an entry,`;

/** Counts what one walk meets, across submodules, against the limits. */
export class WalkBudget {
  #entries = 0;
  #pathLength = 0;

  constructor(readonly limits: Limits) {}

  spend(entries: number, pathLength: number): void {
    this.#entries += entries;
    this.#pathLength += pathLength;
    this.check(0, 0);
  }

  /** Throws if spending this much more would pass the limit. */
  check(entries: number, pathLength: number): void {
    enforce(this.limits, "maxEntries", this.#entries + entries, "the number of entries");
    const weight = (this.#pathLength + pathLength) / CHARACTERS_PER_ENTRY;
    enforce(this.limits, "maxEntries", weight, PATHS_AS_ENTRIES);
  }

  checkDepth(depth: number): void {
    enforce(this.limits, "maxTreeDepth", depth, "the nesting of folders");
  }
}

/** Reads each distinct tree of one walk once, and sizes up a tree before it is walked. */
export class TreeReader {
  readonly #trees = new Map<string, readonly TreeItem[]>();
  readonly #extents = new Map<string, Extent>();

  constructor(
    private readonly objects: ObjectDatabase,
    private readonly budget: WalkBudget,
  ) {}

  /** Frees the trees, once the walk is over. */
  forget(): void {
    this.#trees.clear();
  }

  /** `path` only names the folder in an error. */
  read(id: string, path: string): Awaitable<readonly TreeItem[]> {
    return this.#trees.get(id) ?? this.#load(id, path);
  }

  /**
   * Refuses a tree whose walk would pass a limit. Ten trees can name a billion paths, so each distinct one is counted
   * once and multiplied. What is the same in `base` does not count. Gives the number of entries.
   */
  async admit(id: string, path: string, depth: number, base?: Base): Promise<number> {
    const extent = await this.#measure(id, path, depth, base);
    this.budget.check(extent.entries, extent.pathLength + extent.entries * path.length);
    this.budget.checkDepth(depth + extent.depth);
    return extent.entries;
  }

  #load(id: string, path: string): Awaitable<readonly TreeItem[]> {
    const loading = orThrow(
      () => this.objects.readAs(id, "tree", parseTreeItems),
      (error) => (path === "" ? error : within(path, error)),
    );
    return andThen(loading, (entries) => {
      this.#trees.set(id, entries);
      return entries;
    });
  }

  async #measure(id: string, path: string, depth: number, base: Base | undefined): Promise<Extent> {
    const key = base ? id + base.id : id;
    const known = this.#extents.get(key);
    if (known) return known;
    this.budget.checkDepth(depth);
    const extent = { entries: 0, pathLength: 0, depth: 0 };
    const before = base
      ? new Map((await base.trees.read(base.id, path)).map((entry) => [entry.name, entry]))
      : undefined;
    for (const child of await this.read(id, path)) {
      const { name, mode } = child;
      const old = before?.get(name);
      if (old && old.id === child.id) continue;
      extent.entries++;
      extent.pathLength += name.length;
      if (mode !== Mode.tree) continue;
      const inner = await this.#measure(
        child.id,
        `${path}${name}/`,
        depth + 1,
        base && old?.mode === mode ? { ...base, id: old.id } : undefined,
      );
      extent.entries += inner.entries;
      extent.pathLength += inner.pathLength + inner.entries * (name.length + 1);
      extent.depth = Math.max(extent.depth, inner.depth + 1);
      this.budget.check(extent.entries, extent.pathLength);
    }
    this.#extents.set(key, extent);
    return extent;
  }
}
