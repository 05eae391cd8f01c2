// The objects that a receiver lacks, and for each the objects that it is likely to resemble.

import type { CommitGraph, CommitNode } from "../../history/commit-graph.js";
import { commitsBetween } from "../../history/walk.js";
import { type Awaitable, pacer } from "../../lib/async.js";
import { Mode } from "../../lib/file-mode.js";
import type { ObjectDatabase } from "../../odb/object-database.js";

export class Outgoing {
  /** Older versions first, so that newer ones can build on them. */
  readonly ids = new Set<string>();
  readonly blobs: string[] = [];
  /** Objects that the receiver is known to have. */
  readonly known = new Set<string>();
  /** The `.gitattributes` files among all of those. */
  readonly attributeFiles = new Set<string>();
  readonly bases = new Map<string, string[]>();
  /** The commits among `ids`, newest first. */
  commits: readonly CommitNode[] = [];
  /** By path, the receiver's version. */
  readonly #theirs = new Map<string, string>();
  /** By each of `likenesses`, the last object met. */
  readonly #latest = new Map<string, string>();
  readonly #pace: () => Awaitable<void>;

  constructor(
    private readonly objects: ObjectDatabase,
    private readonly graph: CommitGraph,
    signal: AbortSignal | undefined,
  ) {
    this.#pace = pacer(signal);
  }

  /** `held` are the tips of all the receiver's refs, and `replaced` those that the push moves away from. */
  async gather(tips: readonly string[], held: ReadonlySet<string>, replaced: ReadonlySet<string>): Promise<void> {
    const { objects, graph } = this;
    const present: string[] = [];
    for (const id of held) {
      await this.#pace();
      if (await objects.has(id)) present.push(id);
    }
    const theirs = await this.#peel(present, this.known);
    const ours = await this.#peel(tips, this.ids);
    this.commits = await commitsBetween(graph, ours.commits, theirs.commits);
    for (const { id } of this.commits) this.ids.add(id);
    // A rewritten commit shares most with the one that it replaces. Cut-off history hides what else is shared.
    const isCutOff = this.commits.some(({ id }) => graph.grafts.has(id));
    const near = theirs.commits.filter((id) => isCutOff || replaced.has(id));
    const boundary = this.commits.flatMap(({ parents }) => parents.filter((id) => !this.ids.has(id)));
    for (const id of new Set([...boundary, ...near])) await this.#walk((await objects.readCommit(id)).tree, true);
    for (const tree of theirs.trees) await this.#walk(tree, true);
    for (const { tree } of this.commits.toReversed()) await this.#walk(tree, false);
    for (const tree of ours.trees) await this.#walk(tree, false);
  }

  /** Tags and blobs go straight `into` a set. */
  async #peel(tips: readonly string[], into: Set<string>): Promise<{ commits: string[]; trees: string[] }> {
    const ends = { commits: [] as string[], trees: [] as string[] };
    const pending = new Set(tips);
    for (const id of pending) {
      await this.#pace();
      const { type } = await this.objects.header(id);
      if (type === "commit" || type === "tree") ends[`${type}s`].push(id);
      else if (!this.known.has(id)) into.add(id);
      if (type === "tag") pending.add((await this.objects.readTag(id)).object);
    }
    return ends;
  }

  async #walk(root: string, isTheirs: boolean): Promise<void> {
    const pending = this.#meet(root, "/", isTheirs) ? [{ id: root, path: "/" }] : [];
    for (let tree = pending.pop(); tree; tree = pending.pop()) {
      await this.#pace();
      // A partial clone need not have what the receiver has.
      if (isTheirs && !(await this.objects.has(tree.id))) continue;
      for (const { id, mode, name } of await this.objects.readTree(tree.id)) {
        if (mode === Mode.gitlink || this.known.has(id) || this.ids.has(id)) continue;
        const path = tree.path + name + (mode === Mode.tree ? "/" : "");
        this.#meet(id, path, isTheirs);
        if (mode === Mode.tree) pending.push({ id, path });
        else if (!isTheirs) this.blobs.push(id);
        if (path.endsWith("/.gitattributes")) this.attributeFiles.add(id);
      }
    }
  }

  /** Says whether the object had not been met. */
  #meet(id: string, path: string, isTheirs: boolean): boolean {
    if (this.known.has(id) || this.ids.has(id)) return false;
    (isTheirs ? this.known : this.ids).add(id);
    if (isTheirs && this.#theirs.has(path)) return true;
    const keys = likenesses(path);
    if (isTheirs) this.#theirs.set(path, id);
    else {
      const [previous, ...similar] = keys.map((key) => this.#latest.get(key));
      const bases = previous ? [previous, this.#theirs.get(path)] : similar;
      this.bases.set(id, [...new Set(bases.flatMap((base) => base ?? []))]);
    }
    for (const key of keys) this.#latest.set(key, id);
    return true;
  }
}

/** What a file may share with an earlier version: its path, or after a move its name, or else its folder and its kind. */
function likenesses(path: string): string[] {
  const start = path.lastIndexOf("/", path.length - 2) + 1;
  const [folder, name] = [path.slice(0, start), path.slice(start)];
  const extension = name.includes(".") ? name.slice(name.lastIndexOf(".")) : "";
  return path.endsWith("/") ? [path, name] : [path, name, `${folder}\0${extension}`];
}
