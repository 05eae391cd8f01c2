// Which object each of the remote's refs is to get: https://git-scm.com/docs/git-push#Documentation/git-push.txt-refspec

import { resolveRevision } from "../../history/revisions/resolve-revision.js";
import { GitError } from "../../lib/errors.js";
import { expandRefName, isValidRefName } from "../../refs/ref-name.js";
import { destinationOf, isExcluded, matchesSource, type Refspec, sourceOf } from "../../refs/refspec.js";
import type { Repo } from "../../repo/repo.js";
import { configuredRefspecs } from "../../repo/upstream.js";
import type { RefCommand } from "../protocol/push-messages.js";
import { type PushTarget, pushPolicy } from "./push-target.js";

/** Ids by full name. */
export type RefIds = ReadonlyMap<string, string>;

export interface Wish extends RefCommand {
  readonly force: boolean;
}

/** A refspec that names one ref, with its own side settled. */
export interface Single {
  /** `null` deletes. */
  readonly id: string | null;
  /** The ref that holds the id, after symbolic ones, if the source is a ref. */
  readonly from: string | undefined;
  /** Perhaps short. */
  readonly destination: string;
  readonly force: boolean;
}

/** All that is known of a push before the remote has listed its refs. */
export interface Sources {
  readonly local: RefIds;
  readonly singles: readonly Single[];
  readonly refspecs: readonly Refspec[];
  readonly isMirror: boolean;
}

const isMatching = ({ source, destination }: Refspec): boolean => source === "" && destination === "";

export async function findSources(repo: Repo, target: PushTarget, given: readonly Refspec[]): Promise<Sources> {
  const local = new Map((await repo.refs.list()).map(({ name, id }) => [name, id]));
  const refspecs = given.map((each) => (each.glob && !each.negative ? withDestination(each) : each));
  const singles: Single[] = [];
  for (const refspec of refspecs)
    if (!refspec.glob && !refspec.negative && !isMatching(refspec)) singles.push(await singleOf(repo, local, refspec));
  return { local, singles, refspecs, isMirror: target.isMirror };
}

function withDestination(refspec: Refspec): Refspec {
  return { ...refspec, destination: refspec.destination ?? refspec.source };
}

/** A caller's refspec that is only a ref's name goes where config would send that ref. */
export async function withConfiguredDestination(repo: Repo, remote: string, refspec: Refspec): Promise<Refspec> {
  const { config, refs } = repo;
  if (refspec.destination !== undefined || refspec.force || refspec.negative || refspec.glob) return refspec;
  const present = new Map<string, string>();
  for (const name of expandRefName(refspec.source).filter((each) => each.startsWith("refs/")))
    present.set(name, (await refs.follow(name)).id ?? "");
  const [source, ...others] = refsCalled(refspec.source, present);
  if (!source || others.length > 0) return refspec;
  const rules = configuredRefspecs(config, remote, "push");
  const rule = isExcluded(rules, source) ? undefined : rules.find((each) => destinationOf(each, source));
  if (rule) return { ...refspec, source, destination: destinationOf(rule, source), force: rule.force };
  const merges = source.startsWith("refs/heads/") ? config.getAll(`branch.${source.slice(11)}.merge`) : [];
  return pushPolicy(config) === "upstream" && merges.length === 1 ? { ...refspec, destination: merges[0] } : refspec;
}

async function singleOf(repo: Repo, local: RefIds, { source, destination, force }: Refspec): Promise<Single> {
  if (source === "") return { id: null, from: undefined, destination: destination as string, force };
  const name = onlyRefCalled(source, local, "here") ?? source;
  const id = local.get(name) ?? (await resolveRevision(repo, source));
  const end = await repo.refs.follow(name);
  const from = end.id === null ? undefined : end.name;
  if (destination !== undefined) return { id, from, destination, force };
  if (from && (from.startsWith("refs/heads/") || (from === name && local.has(name))))
    return { id, from, destination: from, force };
  throw new GitError(
    "INVALID_ARGUMENT",
    `'${source}' is no branch; name a destination, as in '${source}:refs/heads/x'`,
  );
}

/** In the order of the refspecs, those that name one ref first. */
export function matchRefs({ local, singles, refspecs, isMirror }: Sources, remote: RefIds): Wish[] {
  const wishes = new Map<string, Wish>();
  const known = new Map(remote);
  const wish = (name: string, newId: string | null, force: boolean): void => {
    if (!isValidRefName(name)) throw new GitError("INVALID_ARGUMENT", `'${name}' is not a valid ref name`);
    wishes.set(name, { name, oldId: remote.get(name) ?? null, newId, force: force || isMirror });
    if (newId) known.set(name, newId);
  };
  for (const single of singles) {
    const name = onlyRefCalled(single.destination, known, "on the remote") ?? newRefFor(single);
    if (wishes.has(name)) throw new GitError("INVALID_ARGUMENT", `more than one refspec pushes to ${name}`);
    wish(name, single.id, single.force);
  }
  const globs = refspecs.filter(({ glob, negative }) => glob && !negative);
  const matching = refspecs.filter(isMatching);
  const isMatched = (name: string): boolean =>
    matching.length > 0 && (isMirror || (name.startsWith("refs/heads/") && remote.has(name)));
  for (const [source, id] of local) {
    const glob = globs.find((each) => matchesSource(each, source));
    const name = glob ? destinationOf(glob, source) : isMatched(source) && source;
    if (name && !wishes.has(name)) wish(name, id, glob?.force ?? matching.some(({ force }) => force));
  }
  const isCovered = (name: string): boolean => isMatched(name) || globs.some((each) => sourceOf(each, name));
  if (isMirror) for (const name of remote.keys()) if (!wishes.has(name) && isCovered(name)) wish(name, null, true);
  // In a push, git holds negative refspecs against the remote's names.
  return [...wishes.values()].filter(({ name }) => !isExcluded(refspecs, name));
}

/** A short name that the remote lacks becomes a branch or a tag, whichever its source is. */
function newRefFor({ id, from = "", destination }: Single): string {
  if (destination.startsWith("refs/")) return destination;
  if (id === null) throw new GitError("UNKNOWN_REVISION", `cannot delete '${destination}': the remote has no such ref`);
  const folder = /^refs\/(?:heads|tags)\//.exec(from)?.[0];
  if (folder) return folder + destination;
  const advice = `write it in full, as in 'refs/heads/${destination}'`;
  throw new GitError("INVALID_ARGUMENT", `it is not clear what kind of ref '${destination}' is to be; ${advice}`);
}

function onlyRefCalled(short: string, refs: RefIds, where: string): string | undefined {
  const found = refsCalled(short, refs);
  if (found.length <= 1) return found[0];
  throw new GitError("AMBIGUOUS_REVISION", `'${short}' names more than one ref ${where}: ${found.join(", ")}`);
}

/** Unlike in a revision, a tag does not win over a branch. A tracking ref counts only where nothing else does. */
function refsCalled(short: string, refs: RefIds): string[] {
  const found = expandRefName(short).filter((name) => refs.get(name));
  const strong = found.filter(
    (name) => /^refs\/(?:heads|tags)\//.test(name) || [short, `refs/${short}`].includes(name),
  );
  return strong.length > 0 ? strong : found;
}
