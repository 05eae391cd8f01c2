import { NO_BYTES } from "../lib/bytes.js";
import { GitError } from "../lib/errors.js";
import { readFile } from "../lib/fs/file-system.js";
import { join } from "../lib/fs/path.js";
import { isId } from "../lib/object-id.js";
import { asPlainUtf8 } from "../lib/syntax/saved-text.js";
import { linesOf } from "../lib/text.js";
import type { ObjectDatabase } from "../odb/object-database.js";
import { commitTime } from "../odb/objects/commit.js";
import type { ObjectSupply } from "../repo/origin.js";
import type { Repo } from "../repo/repo.js";
import { CommitQueue } from "./commit-queue.js";

/** What a walk needs of a commit. */
export interface CommitNode {
  readonly id: string;
  readonly tree: string;
  readonly parents: readonly string[];
  /** The committer's. */
  readonly time: number;
}

/** History as git sees it for one walk: a shallow clone's oldest commits have no parents, and grafts apply. */
export class CommitGraph {
  readonly #nodes = new Map<string, CommitNode>();

  private constructor(
    readonly objects: ObjectDatabase,
    readonly supply: ObjectSupply | undefined,
    /** The commits whose parents are not the ones that they record. */
    readonly grafts: ReadonlyMap<string, readonly string[]>,
  ) {}

  static async open(repo: Pick<Repo, "context" | "commonDir" | "objects" | "origin">): Promise<CommitGraph> {
    const grafts = new Map<string, string[]>();
    for (const path of ["info/grafts", "shallow"].map((name) => join(repo.commonDir, name))) {
      for (const [line] of linesOf(asPlainUtf8((await readFile(repo.context, path)) ?? NO_BYTES))) {
        const ids = line.startsWith("#") ? null : line.toLowerCase().match(/\S+/g);
        if (ids?.some((id) => !isId(id, repo.objects.format))) {
          throw new GitError("CORRUPT_REF", `${path} has a line that is not a list of ids`);
        }
        if (ids) grafts.set(ids[0], ids.slice(1));
      }
    }
    return new CommitGraph(repo.objects, repo.origin?.objects, grafts);
  }

  async node(id: string): Promise<CommitNode> {
    const known = this.#nodes.get(id);
    if (known) return known;
    const commit = await this.objects.readCommit(id);
    const [tree, ...copied] = [commit.tree, ...commit.parents].map(detached);
    const isCutOff = this.supply && !(await this.supply.fetchParents(id, copied));
    const node = { id, tree, parents: this.grafts.get(id) ?? (isCutOff ? [] : copied), time: commitTime(commit) };
    this.#nodes.set(id, node);
    return node;
  }

  /** Each commit reachable from `tips`, once. A commit's parents are read only after it has been yielded. */
  async *newestFirst(
    tips: readonly string[],
    follow: (node: CommitNode) => readonly string[] = (node) => node.parents,
  ): AsyncGenerator<CommitNode> {
    const queue = new CommitQueue<CommitNode>();
    const seen = new Set<string>();
    for (let next = tips; ; ) {
      for (const id of next) {
        if (!seen.has(id)) queue.push(await this.node(id));
        seen.add(id);
      }
      const node = queue.pop();
      if (!node) return;
      yield node;
      next = follow(node);
    }
  }
}

/** A part of a string keeps the whole alive, so a million commits would keep their messages. A join makes a copy. */
function detached(part: string): string {
  return [part[0], part.slice(1)].join("");
}
