// A merge that needs no working tree and no index: https://git-scm.com/docs/git-merge-tree
import { CommitGraph } from "../history/commit-graph.js";
import { findMergeBases, isCutOff } from "../history/merge-bases.js";
import { resolveCommit, resolveTree } from "../history/revisions/resolve-revision.js";
import { shortId } from "../history/revisions/short-id.js";
import { pacer } from "../lib/async.js";
import { GitError } from "../lib/errors.js";
import { HASHES } from "../lib/object-id.js";
import { inBatch } from "../odb/batch.js";
import type { Repo } from "../repo/repo.js";
import type { AttributeReader } from "../worktree/rules/attribute-source.js";
import type { MergedTrees } from "./conflict.js";
import { Drivers } from "./content/drivers.js";
import { checkInputs, type MergeTreesOptions, strategyOf } from "./merge-options.js";
import type { MergeRun } from "./merge-run.js";
import { forEachRole } from "./sides.js";
import { mergeThreeTrees } from "./trees/three-way.js";

/** What the merges of merge bases share with the one that was asked for. */
type Shared = Pick<MergeRun, "repo" | "strategy" | "drivers" | "signal" | "pace">;

interface Base {
  readonly tree: string;
  readonly label: string;
}

/** Each merge of bases may have several bases itself, so a made-up history could ask for any number. */
const MOST_VIRTUAL_MERGES = 10_000;
const VIRTUAL_LABELS = { ours: "Temporary merge branch 1", theirs: "Temporary merge branch 2" };

/** Stores the merged tree and its files, and changes nothing else. `attributes` stands in for the working tree. */
export async function mergeTrees(
  repo: Repo,
  options: MergeTreesOptions,
  attributes?: AttributeReader,
): Promise<MergedTrees> {
  checkInputs(options);
  const { signal, onProgress } = options;
  const strategy = strategyOf(repo.config, options);
  if (repo.config.getBoolean("merge.renormalize"))
    repo.context.warn("IGNORED_OPTION", "ignoring merge.renormalize: files are merged as they were committed");
  const [ours, theirs] = [await resolveTree(repo, options.ours), await resolveTree(repo, options.theirs)];
  return inBatch(repo.objects, async (objects) => {
    const drivers = new Drivers(repo, attributes);
    const shared = { repo: { ...repo, objects }, strategy, drivers, signal, pace: pacer(signal) };
    const base = await baseFor(repo, shared, options);
    const defaults = { base: base.label, ours: options.ours, theirs: options.theirs };
    const labels = forEachRole((role) => (options.labels?.[role] ?? defaults[role]).replace(/[\r\n]+/g, " "));
    return mergeThreeTrees({ ...shared, trees: { base: base.tree, ours, theirs }, labels, depth: 0, onProgress });
  });
}

/** The merge bases of two commits. It is an error if there are none, unless they are known and allowed to be unrelated. */
async function requireMergeBases(
  repo: Repo,
  graph: CommitGraph,
  options: Pick<MergeTreesOptions, "ours" | "theirs" | "labels" | "allowUnrelatedHistories" | "signal">,
): Promise<string[]> {
  const tips = [await resolveCommit(repo, options.ours), await resolveCommit(repo, options.theirs)];
  const bases = await findMergeBases(graph, tips[0], tips[1], options.signal);
  if (bases.length > 0) return bases;
  const { ours = options.ours, theirs = options.theirs } = options.labels ?? {};
  const problem = `'${ours}' and '${theirs}' have no common ancestor`;
  if (await isCutOff(repo, graph, tips))
    throw new GitError("NO_MERGE_BASE", `${problem} in this shallow history; fetch more of it`);
  if (options.allowUnrelatedHistories) return [];
  throw new GitError("NO_MERGE_BASE", `${problem}; set allowUnrelatedHistories to merge them all the same`);
}

/** History is read from `repo` and not through the batch, so that the next merge finds what this one has read. */
async function baseFor(repo: Repo, shared: Shared, options: MergeTreesOptions): Promise<Base> {
  if (options.base === null) return emptyBase(repo);
  if (options.base !== undefined) return { tree: await resolveTree(repo, options.base), label: options.base };
  const graph = await CommitGraph.open(repo);
  return new VirtualBases(shared, graph).baseFrom(await requireMergeBases(repo, graph, options), 1);
}

function emptyBase({ objectFormat }: Repo): Base {
  return { tree: HASHES[objectFormat].emptyTree, label: "empty tree" };
}

/** Several merge bases are merged into one, oldest first. Their conflicts stay in it, markers and all. */
class VirtualBases {
  readonly #shared: Shared;
  #merges = 0;

  constructor(
    shared: Shared,
    private readonly graph: CommitGraph,
  ) {
    // A base that leaned to one side would hide the conflict between them.
    this.#shared = { ...shared, strategy: { ...shared.strategy, favor: undefined, directoryRenames: false } };
  }

  async baseFrom(newestFirst: readonly string[], depth: number): Promise<Base> {
    const { repo, strategy, signal } = this.#shared;
    if (newestFirst.length === 0) return emptyBase(repo);
    const [oldest, ...rest] = newestFirst.toReversed();
    let { tree } = await repo.objects.readCommit(oldest);
    if (rest.length === 0)
      return { tree, label: strategy.conflictStyle === "merge" ? "" : await shortId(repo, oldest) };
    const merged = [oldest];
    for (const next of rest) {
      this.#count();
      const base = await this.baseFrom(await findMergeBases(this.graph, merged, next, signal), depth + 1);
      const trees = { base: base.tree, ours: tree, theirs: (await repo.objects.readCommit(next)).tree };
      const labels = { base: base.label, ...VIRTUAL_LABELS };
      ({ tree } = await mergeThreeTrees({ ...this.#shared, trees, labels, depth }));
      merged.push(next);
    }
    return { tree, label: "merged common ancestors" };
  }

  #count(): void {
    if (++this.#merges <= MOST_VIRTUAL_MERGES) return;
    const problem = `the number of merges between merge bases is over the fixed limit of ${MOST_VIRTUAL_MERGES}`;
    throw new GitError("LIMIT_EXCEEDED", `${problem}; name one base`);
  }
}
