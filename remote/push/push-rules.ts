// What a client refuses to send: https://git-scm.com/docs/git-push#_push_rules

import type { CommitGraph } from "../../history/commit-graph.js";
import { resolveRevision } from "../../history/revisions/resolve-revision.js";
import { commitsBetween } from "../../history/walk.js";
import { wrongArgument } from "../../lib/arguments.js";
import { isId, zeroId } from "../../lib/object-id.js";
import type { ObjectDatabase } from "../../odb/object-database.js";
import { peelTags } from "../../odb/peel.js";
import { expandRefName } from "../../refs/ref-name.js";
import type { Repo } from "../../repo/repo.js";
import type { RefIds, Wish } from "./match-refs.js";
import type { PushOptions } from "./options.js";
import { trackingRefOf } from "./tracking.js";

/** What the caller expects of the remote's refs, by their full names. `null` means that one must not exist. */
export type Leases = ReadonlyMap<string, string | null>;

export function checkExpected(expected: PushOptions["expected"]): void {
  if (!expected || expected === true) return;
  const isPlain = Object.prototype.toString.call(expected) === "[object Object]";
  if (!isPlain) throw wrongArgument("expected", 'true, or ids by ref, as in { "main": id }', expected);
  for (const [name, value] of Object.entries(expected))
    if (value !== null && typeof value !== "string") throw wrongArgument(`expected["${name}"]`, "an id or null", value);
}

export async function leasesOf(
  repo: Repo,
  remote: string,
  wishes: readonly Wish[],
  expected: PushOptions["expected"],
): Promise<Leases> {
  const leases = new Map<string, string | null>();
  if (expected === true) {
    const trackingRef = trackingRefOf(repo, remote);
    for (const { name } of wishes) leases.set(name, (await repo.refs.follow(trackingRef(name) ?? "")).id);
    return leases;
  }
  const pushed = new Set(wishes.map(({ name }) => name));
  for (const [short, rev] of Object.entries(expected || {})) {
    const names = expandRefName(short).filter((name) => pushed.has(name));
    if (names.length === 0) repo.context.warn("IGNORED_OPTION", "expected names a ref that is not pushed", [short]);
    for (const name of names) if (!leases.has(name)) leases.set(name, await idOf(repo, rev));
  }
  return leases;
}

/** The object behind a full id need not be here. */
async function idOf(repo: Repo, rev: string | null): Promise<string | null> {
  if (!rev || rev === zeroId(repo.objectFormat)) return null;
  return isId(rev, repo.objectFormat) ? rev.toLowerCase() : resolveRevision(repo, rev);
}

/** Why an update takes force, in git's words. `undefined` if it does not. */
export async function needForForce(
  objects: ObjectDatabase,
  graph: CommitGraph,
  { name, oldId, newId }: Wish,
): Promise<string | undefined> {
  if (oldId === null || newId === null) return undefined;
  if (name.startsWith("refs/tags/")) return "already exists";
  if (!(await objects.has(oldId))) return "fetch first";
  const [before, after] = [await peelTags(objects, oldId), await peelTags(objects, newId)];
  if (before.type !== "commit" || after.type !== "commit") return "needs force";
  return (await reaches(graph, after.id, before.id)) ? undefined : "non-fast-forward";
}

/** Wrong dates can only make the walk longer: whatever leads from the tip to the ancestor is not behind the ancestor. */
async function reaches(graph: CommitGraph, tip: string, ancestor: string): Promise<boolean> {
  if (tip === ancestor) return true;
  const ahead = await commitsBetween(graph, [tip], [ancestor]);
  return ahead.some(({ parents }) => parents.includes(ancestor));
}

/** Under `push.followTags`: the annotated tags that the remote lacks, of commits that it will have. */
export async function tagsThatFollow(
  objects: ObjectDatabase,
  graph: CommitGraph,
  local: RefIds,
  remote: RefIds,
  wishes: readonly Wish[],
): Promise<Wish[]> {
  const after = new Map<string, string | null>(remote);
  for (const { name, newId } of wishes) after.set(name, newId ?? remote.get(name) ?? null);
  const commitAt = async (id: string | null): Promise<string | undefined> => {
    const end = id !== null && (await objects.has(id)) ? await peelTags(objects, id) : undefined;
    return end?.type === "commit" ? end.id : undefined;
  };
  const candidates: { readonly wish: Wish; readonly commit: string }[] = [];
  for (const [name, id] of local) {
    const commit = name.startsWith("refs/tags/") && !after.has(name) && (await commitAt(id));
    if (commit && commit !== id) candidates.push({ wish: { name, oldId: null, newId: id, force: false }, commit });
  }
  if (candidates.length === 0) return [];
  const tips: string[] = [];
  for (const id of after.values()) tips.push(...[(await commitAt(id)) ?? []].flat());
  const tagged = candidates.map(({ commit }) => commit);
  const outside = new Set((await commitsBetween(graph, tagged, tips)).map(({ id }) => id));
  return candidates.filter(({ commit }) => !outside.has(commit)).map(({ wish }) => wish);
}
