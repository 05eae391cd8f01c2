// Decides which refs a fetch may move, and moves them together.

import { CommitGraph } from "../../history/commit-graph.js";
import { commitsBetween } from "../../history/walk.js";
import { GitError, hasCode } from "../../lib/errors.js";
import { nameSome } from "../../lib/warnings.js";
import { peelIfPresent } from "../../odb/peel.js";
import type { Ref } from "../../refs/ref-database.js";
import { foldersOf } from "../../refs/ref-view.js";
import type { RefUpdate } from "../../refs/transaction.js";
import { updateRefs } from "../../repo/refs/update-refs.js";
import type { Repo } from "../../repo/repo.js";
import { checkBranchIsFree, worktreesOf } from "../../repo/unfinished.js";
import type { Mapping } from "./ref-map.js";

/** A ref that a fetch has changed. */
export interface FetchedRef {
  /** In full, such as "refs/remotes/origin/main". */
  readonly name: string;
  /** Its name at the remote. `null` if it was pruned. */
  readonly source: string | null;
  /** `null` if it is new. */
  readonly oldId: string | null;
  /** `null` if it was pruned. */
  readonly newId: string | null;
  /** "forced" means that it lost commits, or is a tag that moved. */
  readonly status: "created" | "fast-forward" | "forced" | "pruned";
}

/** Refuses to move a branch from under a working tree, whose files would then look changed. */
export async function checkNotInUse(repo: Repo, names: readonly string[]): Promise<void> {
  const branches = new Set(names.filter((name) => name.startsWith("refs/heads/")));
  if (branches.size === 0) return;
  const isMainBare = repo.gitDir === repo.commonDir ? repo.workTree === null : repo.config.getBoolean("core.bare");
  const worktrees = (await worktreesOf(repo)).slice(isMainBare ? 1 : 0);
  for (const { gitDir, head } of worktrees) {
    const { name } = await repo.refs.follow(head);
    if (branches.has(name))
      throw new GitError("LOCKED", `refusing to fetch into ${name}, which is checked out in ${gitDir}`);
  }
  for (const name of worktrees.length > 0 ? branches : []) await checkBranchIsFree(repo, name);
}

/** What the mappings change. If any would lose commits or move a tag without force, it names them all and fails. */
export async function planChanges(
  repo: Repo,
  mappings: readonly Mapping[],
  local: ReadonlyMap<string, Ref>,
): Promise<FetchedRef[]> {
  const graph = await CommitGraph.open(repo);
  const destinations = new Set(mappings.map(({ destination }) => destination));
  const changes: FetchedRef[] = [];
  const rejected: string[] = [];
  for (const { source, id: newId, destination: name, force } of mappings) {
    if (name === undefined) continue;
    const { id: oldId = null, target } = local.get(name) ?? {};
    if (oldId === newId || (target !== undefined && destinations.has(target))) continue;
    const isTag = name.startsWith("refs/tags/");
    const isForced = oldId !== null && (isTag || (await losesCommits(repo, graph, oldId, newId, force)));
    if (isForced && !force) rejected.push(`${name} (${isTag ? "would clobber existing tag" : "non-fast-forward"})`);
    changes.push({ name, source, oldId, newId, status: isForced ? "forced" : oldId ? "fast-forward" : "created" });
  }
  if (rejected.length === 0) return changes;
  throw new GitError("FETCH_REJECTED", `no ref was changed, since these need force: ${nameSome(rejected)}`);
}

async function losesCommits(
  repo: Repo,
  graph: CommitGraph,
  from: string,
  to: string,
  force: boolean,
): Promise<boolean> {
  const [before, after] = [await commitAt(repo, from), await commitAt(repo, to)];
  if (!before || !after || (await commitsBetween(graph, [before], [after])).length === 0) return false;
  // That walk trusts the clocks, which is not enough to refuse on.
  if (!force) for await (const { id } of graph.newestFirst([after])) if (id === before) return false;
  return true;
}

async function commitAt({ objects }: Repo, start: string): Promise<string | undefined> {
  const id = await peelIfPresent(objects, start);
  return id && (await objects.header(id)).type === "commit" ? id : undefined;
}

/** `action` starts each reflog message. */
export async function applyChanges(repo: Repo, changes: readonly FetchedRef[], action: string): Promise<void> {
  const updateOf = (change: FetchedRef): RefUpdate => ({
    name: change.name,
    id: change.newId,
    expected: change.oldId,
    message: `${action}: ${reasonFor(change)}`,
  });
  // One transaction cannot put "a/b" in the place of "a", so such a ref goes first, and comes back after a failure.
  const obstacles = inTheWay(changes);
  if (obstacles.size > 0) await updateRefs(repo, [...obstacles].map(updateOf));
  const rest = changes.filter((change) => !obstacles.has(change));
  try {
    if (rest.length > 0) await updateRefs(repo, rest.map(updateOf));
  } catch (error) {
    if (!isRefusal(error)) await undo(repo, rest, action);
    await undo(repo, [...obstacles], action);
    if (!hasCode(error, "ALREADY_EXISTS")) throw error;
    const advice = "so no ref was changed; prune or delete the one that the remote no longer has";
    throw new GitError("ALREADY_EXISTS", `${error.message}, ${advice}`, { cause: error });
  }
}

/** A refusal comes before any ref moves, whereas a disk can fail between two of them. */
export function isRefusal(error: unknown): boolean {
  return hasCode(error, "FETCH_REJECTED", "REF_CHANGED", "LOCKED", "ALREADY_EXISTS", "WRONG_OBJECT_TYPE");
}

async function undo(repo: Repo, changes: readonly FetchedRef[], action: string): Promise<void> {
  const updates: RefUpdate[] = [];
  for (const { name, oldId, newId } of changes) {
    const hasMoved = (await repo.refs.follow(name)).id === newId;
    if (hasMoved) updates.push({ name, id: oldId, expected: newId, message: `${action}: undone` });
  }
  if (updates.length > 0) await updateRefs(repo, updates);
}

/** The pruned refs that stand where another goes, also on a disk that takes "Fix" and "fix" for the same. */
function inTheWay(changes: readonly FetchedRef[]): Set<FetchedRef> {
  const folded = (name: string): string => name.normalize("NFD").toLowerCase();
  const names = new Set(changes.filter(({ newId }) => newId !== null).map(({ name }) => folded(name)));
  const folders = new Set([...names].flatMap((name) => foldersOf(name)));
  const collides = (name: string): boolean =>
    folders.has(name) || [name, ...foldersOf(name)].some((each) => names.has(each));
  return new Set(changes.filter(({ name, newId }) => newId === null && collides(folded(name))));
}

function reasonFor({ name, source, status }: FetchedRef): string {
  if (status === "forced") return name.startsWith("refs/tags/") ? "updating tag" : "forced-update";
  if (status !== "created") return status === "pruned" ? "prune" : status;
  return `storing ${/^refs\/(head|tag)s\//.exec(source ?? "")?.[1] ?? "ref"}`;
}
