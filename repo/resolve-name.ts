// Resolves what a revision starts with: a ref, an id, a describe name, or a ref with `@{…}`.
import { parseDate } from "../lib/date-syntax.js";
import { GitError, hasCode } from "../lib/errors.js";
import { hexLength, isId, zeroId } from "../lib/object-id.js";
import { nameSome } from "../lib/warnings.js";
import { expandRefName } from "../refs/ref-name.js";
import { peelTags } from "./peel.js";
import type { Repository } from "./repository.js";
import { pushTargetOf, upstreamOf } from "./upstream.js";

/** What the rest of the revision needs the object to lead to, which can settle an ambiguous short id. */
export type Wanted = "commit" | "tree" | undefined;

/** From this number on, `@{n}` is a time. */
const FIRST_TIMESTAMP = 100_000_000;

export function unknownRevision(message: string): GitError {
  return new GitError("UNKNOWN_REVISION", message);
}

export async function resolveName(repo: Repository, name: string, wanted: Wanted): Promise<string> {
  if (isId(name, repo.objectFormat)) return name.toLowerCase();
  const [ref, other] = await matchingRefs(repo, name);
  if (other && repo.config.getBoolean("core.warnAmbiguousRefs") !== false) {
    repo.context.warn("AMBIGUOUS_REF", `'${name}' is ambiguous; taking ${ref.name} over ${other.name}`);
  }
  if (ref) return ref.id;
  const described = /.-g([0-9a-f]{4,})$/i.exec(name)?.[1];
  const id = await resolveShortId(repo, described ?? name, described ? "commit" : wanted);
  if (id) return id;
  if (name !== "HEAD") throw unknownRevision(`unknown revision '${name}': no branch, tag or object has that name`);
  const branch = (await repo.refs.follow("HEAD")).name.replace("refs/heads/", "");
  throw new GitError("NO_COMMITS", `the branch '${branch}' has no commits yet`);
}

/** The refs that a short name can mean, in git's order. A broken one counts only if there is nothing else. */
export async function matchingRefs(repo: Repository, name: string): Promise<{ name: string; id: string }[]> {
  const found: { name: string; id: string }[] = [];
  let broken: GitError | undefined;
  for (const full of expandRefName(name)) {
    try {
      const { id } = await repo.refs.follow(full);
      if (id) found.push({ name: full, id });
    } catch (error) {
      if (!hasCode(error, "CORRUPT_REF")) throw error;
      broken ??= error;
    }
    // Nothing outranks HEAD, and most calls ask for it.
    if (name === "HEAD") break;
  }
  if (broken && found.length === 0) throw broken;
  if (broken) repo.context.warn("BROKEN_REF", broken.message);
  return found;
}

async function resolveShortId(repo: Repository, prefix: string, wanted: Wanted): Promise<string | undefined> {
  if (!/^[0-9a-f]{4,}$/i.test(prefix) || prefix.length > hexLength(repo.objectFormat)) return undefined;
  const ids = await repo.objects.findByPrefix(prefix);
  if (ids.length < 2) return ids[0];
  const fitting: string[] = [];
  const labels: string[] = [];
  for (const id of ids) {
    const { type } = await peelTags(repo, id);
    if (wanted && (type === "commit" || type === wanted)) fitting.push(id);
    labels.push(`${await repo.objects.shorten(id)} (${(await repo.objects.header(id)).type})`);
  }
  if (fitting.length === 1) return fitting[0];
  throw new GitError("AMBIGUOUS_REVISION", `the short id '${prefix}' is ambiguous: it could be ${nameSome(labels)}`);
}

/** The branch or commit that HEAD left `count` switches ago. */
export async function previousBranch(repo: Repository, count: number): Promise<string> {
  const left = (await repo.refs.log("HEAD")).flatMap(
    ({ message }) => /^checkout: moving from (\S+) to /.exec(message)?.[1] ?? [],
  );
  if (count > left.length)
    throw unknownRevision(`unknown revision '@{-${count}}': HEAD's log has ${left.length} switches`);
  return left[count - 1];
}

/** The ref that `name@{upstream}` or `name@{push}` stands for. `undefined` for any other selector. */
export async function trackingRef(repo: Repository, name: string, selector: string): Promise<string | undefined> {
  if (!/^(?:u|upstream|push)$/i.test(selector)) return undefined;
  const branch =
    name === "" || name === "HEAD" ? /^refs\/heads\/(.*)/s.exec((await repo.refs.follow("HEAD")).name)?.[1] : name;
  if (branch === undefined) throw unknownRevision(`@{${selector}} needs a branch, and HEAD is detached`);
  const ref = (/^p/i.test(selector) ? pushTargetOf : upstreamOf)(repo.config, branch);
  if (!ref) throw unknownRevision(`no @{${selector}} is configured for the branch '${branch}'`);
  return ref;
}

/** `name@{3}` or `name@{yesterday}`. Without a name, the log is the current branch's. */
export async function resolveFromLog(repo: Repository, name: string, selector: string): Promise<string> {
  const ref = name === "" ? await repo.refs.follow("HEAD") : (await matchingRefs(repo, name))[0];
  if (!ref?.id) throw unknownRevision(`unknown revision '${name}@{${selector}}': no such ref`);
  let log = await repo.refs.log(ref.name);
  if (log.length === 0) log = await repo.refs.log((await repo.refs.follow(ref.name)).name);
  const oldest = log.at(-1);
  const before = oldest?.oldId === zeroId(repo.objectFormat) ? undefined : oldest?.oldId;
  let id: string | undefined;
  if (/^\d+$/.test(selector) && Number(selector) < FIRST_TIMESTAMP) {
    id = [ref.id, ...log.slice(1).map(({ newId }) => newId), before][Number(selector)];
  } else {
    const time = parseDate(selector);
    id = log.find(({ committer }) => (committer.time ?? 0) <= time)?.newId ?? before ?? oldest?.newId;
  }
  if (!id)
    throw unknownRevision(`unknown revision '${name}@{${selector}}': the log of ${ref.name} has ${log.length} entries`);
  return id;
}
