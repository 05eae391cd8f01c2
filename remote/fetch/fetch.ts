import { checkList } from "../../lib/arguments.js";
import { throwIfAborted } from "../../lib/async.js";
import { GitError, hasCode, within } from "../../lib/errors.js";
import { writable } from "../../lib/host.js";
import type { Ref } from "../../refs/ref-database.js";
import { isExcluded, parseRefspec } from "../../refs/refspec.js";
import { withoutCredentials } from "../../repo/remote-url.js";
import { type Repo, unreplaced } from "../../repo/repo.js";
import { configuredRefspecs } from "../../repo/upstream.js";
import type { TransferOptions } from "../options.js";
import type { RemoteRef } from "../protocol/advertisement.js";
import { ENDLESS_DEPTH } from "../protocol/fetch-messages.js";
import { type Network, Session } from "../session.js";
import { trust } from "../transport/connect.js";
import type { Transport } from "../transport/transport.js";
import { Download, type Wish } from "./download.js";
import { writeFetchHead } from "./fetch-head.js";
import { applyChanges, checkNotInUse, type FetchedRef, planChanges } from "./ref-changes.js";
import { ALL_TAGS, type Mapping, mergesOf, prefixesOf, RefMap, type Rules, staleRefs } from "./ref-map.js";
import { readShallow } from "./shallow-file.js";
import { findRemote, type Upstream, withTransport } from "./upstream.js";

/** What to fetch. */
export interface FetchChoices {
  /** A remote's name, a URL or a path. Default: the current branch's remote, or the only one, or "origin". */
  remote?: string;
  /** Default: `remote.<name>.fetch`. */
  refspecs?: readonly string[];
  /** Keeps only this many commits from each tip, which may also shorten the history that is here. */
  depth?: number;
  /** Adds this many commits to a shallow history. */
  deepen?: number;
  /** Fetches all the rest of a shallow history. */
  unshallow?: boolean;
  /** Takes refs from a shallow remote even if that makes this repository shallow. */
  updateShallow?: boolean;
  /** Deletes the refs whose sources the remote no longer has. Default: `remote.<name>.prune` or `fetch.prune`. */
  prune?: boolean;
  /** `true` takes every tag, and `false` none. Default: `remote.<name>.tagOpt`, or those that lead into what is here. */
  tags?: boolean;
  /** As if each refspec began with `+`. */
  force?: boolean;
  /** Adds to `FETCH_HEAD`, where a fetch would otherwise start it anew. */
  append?: boolean;
}

/** Options of `fetchRemote`. */
export interface FetchOptions extends FetchChoices, TransferOptions {}

export async function fetchRemote(given: Repo, network: Network, options: FetchOptions): Promise<FetchedRef[]> {
  const repo = { ...given, config: await given.reloadConfig() };
  const session = new Session(repo.context, repo.config, network, options);
  const upstream = await findRemote(repo, options.remote);
  trust(session, upstream.address);
  try {
    return await fetchFrom(repo, session, upstream, options);
  } catch (error) {
    const looksLikeName = upstream.name === undefined && /^[\w.-]+$/.test(upstream.url);
    throw looksLikeName && hasCode(error, "NOT_A_REPOSITORY")
      ? within(`no remote is called '${upstream.url}'`, error)
      : error;
  }
}

/** The address must be one that the caller named, or that has been admitted. */
export async function fetchFrom(
  given: Repo,
  session: Session,
  upstream: Upstream,
  choices: FetchChoices,
): Promise<FetchedRef[]> {
  const repo = unreplaced(given);
  writable(repo.context);
  if (repo.objects.partial)
    throw new GitError("UNSUPPORTED", "this is a partial clone, which only git can fetch into; or clone it whole");
  if (repo.config.get("extensions.compatObjectFormat") !== undefined)
    throw new GitError("UNSUPPORTED", "objects cannot be fetched into a repository with extensions.compatObjectFormat");
  const rules = await rulesFor(repo, upstream, choices);
  const wish = { ...(await depthFor(repo, choices)), withTags: rules.tags !== "none" };
  // What an earlier fetch listed must not be merged after this one has failed.
  if (!choices.append) await writeFetchHead(repo, upstream.url, []);
  return withTransport(session, upstream.address, repo.objects, async (transport) => {
    const { refs } = await transport.listRefs(prefixesOf(rules), session.options.signal);
    const local = new Map((await repo.refs.list()).map((ref) => [ref.name, ref]));
    const fetch = new Fetch({ repo, session, upstream, choices, rules, listed: refs, local });
    const changes = await fetch.run(transport, wish);
    if (choices.unshallow && (await readShallow(repo)).size > 0)
      repo.context.warn(
        "IGNORED_OPTION",
        `the repository is still shallow: ${upstream.url} did not give all of its history`,
      );
    return changes;
  });
}

export function checkDepth(name: string, depth: number | undefined): number | undefined {
  if (depth == null) return undefined;
  if (Number.isInteger(depth) && depth > 0) return Math.min(depth, ENDLESS_DEPTH);
  throw new GitError("INVALID_ARGUMENT", `${name} must be a whole number above 0, not ${depth}`);
}

async function depthFor(repo: Repo, choices: FetchChoices): Promise<Wish> {
  const { unshallow, updateShallow } = choices;
  const [depth, deepen] = [checkDepth("depth", choices.depth), checkDepth("deepen", choices.deepen)];
  if ([depth, deepen, unshallow].filter(Boolean).length > 1)
    throw new GitError("INVALID_ARGUMENT", "only one of depth, deepen and unshallow can be given");
  if (!deepen && !unshallow) return { depth, updateShallow };
  if ((await readShallow(repo)).size > 0) return { depth: deepen ?? ENDLESS_DEPTH, isRelative: !unshallow };
  if (unshallow) throw new GitError("INVALID_ARGUMENT", "cannot unshallow a repository whose history is complete");
  repo.context.warn("IGNORED_OPTION", "there is nothing to deepen, since the history is complete");
  return { updateShallow };
}

async function rulesFor(repo: Repo, { name }: Upstream, choices: FetchChoices): Promise<Rules> {
  const { config } = repo;
  const texts = choices.refspecs ?? [];
  checkList("refspecs", texts);
  const configured = name === undefined ? [] : configuredRefspecs(config, name, "fetch");
  const chosen = texts.length > 0 ? texts.map((text) => parseRefspec(text)) : configured;
  const prunesTags = name !== undefined && isPruning(repo, name, choices) && setting(repo, name, "pruneTags");
  const refspecs = prunesTags ? [...chosen, parseRefspec(ALL_TAGS)] : chosen;
  const tagOption = name === undefined ? undefined : config.get(`remote.${name}.tagOpt`);
  const follows = (choices.tags ?? tagOption !== "--no-tags") && refspecs.some(({ destination }) => destination);
  return {
    refspecs,
    tracking: texts.length > 0 ? configured : undefined,
    merges: name === undefined || texts.length > 0 ? [] : mergesOf(config, await repo.refs.currentBranch(), name),
    tags: (choices.tags ?? tagOption === "--tags") ? "all" : follows ? "following" : "none",
  };
}

function isPruning(repo: Repo, remote: string | undefined, { prune }: FetchChoices): boolean {
  return prune ?? setting(repo, remote, "prune");
}

function setting({ config }: Repo, remote: string | undefined, key: string): boolean {
  const own = remote === undefined ? undefined : config.getBoolean(`remote.${remote}.${key}`);
  return own ?? config.getBoolean(`fetch.${key}`) ?? false;
}

interface Facts {
  readonly repo: Repo;
  readonly session: Session;
  readonly upstream: Upstream;
  readonly choices: FetchChoices;
  readonly rules: Rules;
  readonly listed: readonly RemoteRef[];
  readonly local: ReadonlyMap<string, Ref>;
}

/** One fetch, once the refs of both sides are known. */
class Fetch {
  constructor(private readonly facts: Facts) {}

  async run(transport: Transport, wish: Wish): Promise<FetchedRef[]> {
    const { repo, session, upstream, choices, rules, listed, local } = this.facts;
    const { warn } = repo.context;
    const download = await Download.into(repo, session, transport, listed);
    const named = new RefMap(listed, repo.objectFormat, warn).apply(rules);
    const stale = isPruning(repo, upstream.name, choices) ? staleRefs([...local.values()], rules.refspecs, named) : [];
    const written = named.flatMap(({ destination }) =>
      destination ? (local.get(destination)?.target ?? destination) : [],
    );
    await checkNotInUse(repo, [...written, ...stale.map(({ name }) => name)]);

    const first = [...named, ...(await this.#followingTags(named))];
    await download.obtain(idsOf(first), wish);
    const later = await this.#followingTags(first);
    await download.obtain(idsOf(later), { updateShallow: wish.updateShallow });
    const all = [...first, ...later].map((mapping) => (choices.force ? { ...mapping, force: true } : mapping));
    const taken = all.filter(({ id }) => !download.refused.has(id));
    const refused = all.filter(({ id }) => download.refused.has(id)).map(({ source }) => source);
    if (refused.length > 0)
      warn(
        "SKIPPED_REFS",
        "ignoring refs whose history the remote has only in part; updateShallow takes them",
        refused,
      );

    throwIfAborted(session.options.signal);
    return download.conclude(async () => {
      const changes = [...stale.map(pruned), ...(await planChanges(repo, taken, local))];
      await writeFetchHead(repo, upstream.url, taken, choices.append);
      await applyChanges(repo, changes, this.#action());
      return changes;
    });
  }

  /** The remote's tags that are not here yet, and lead to an object that is here or on its way. */
  async #followingTags(taken: readonly Mapping[]): Promise<Mapping[]> {
    const { repo, rules, listed, local } = this.facts;
    const coming = new Set(idsOf(taken));
    const filled = new Set(taken.map(({ destination }) => destination));
    const tags: Mapping[] = [];
    for (const { name, id, peeled = id } of rules.tags === "following" ? listed : []) {
      if (!name.startsWith("refs/tags/") || local.has(name) || filled.has(name)) continue;
      const follows = coming.has(id) || coming.has(peeled) || (await repo.objects.has(peeled));
      if (!follows || isExcluded(rules.refspecs, name)) continue;
      tags.push({ source: name, id, destination: name, force: false, listing: "not-for-merge" });
      filled.add(name);
    }
    return tags;
  }

  /** The command that would have done the same, for the reflogs. */
  #action(): string {
    const { remote, refspecs } = this.facts.choices;
    const words = ["fetch", ...(remote ? [withoutCredentials(remote)] : []), ...(refspecs ?? [])];
    return this.facts.repo.context.env?.GIT_REFLOG_ACTION ?? words.join(" ");
  }
}

function idsOf(mappings: readonly Mapping[]): string[] {
  return mappings.map(({ id }) => id);
}

function pruned({ name, id }: Ref): FetchedRef {
  return { name, source: null, oldId: id, newId: null, status: "pruned" };
}
