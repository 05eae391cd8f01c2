// Resolves the `@{…}` forms of a revision, from reflogs and from config.

import { zeroId } from "../../lib/object-id.js";
import { parseDate } from "../../lib/syntax/date-syntax.js";
import type { Repo } from "../../repo/repo.js";
import { pushTargetOf, upstreamOf } from "../../repo/upstream.js";
import { matchingRefs, unknownRevision } from "./resolve-name.js";

/** From this number on, `@{n}` is a time. */
const FIRST_TIMESTAMP = 100_000_000;

/** The branch or commit that HEAD left `count` switches ago. */
export async function previousBranch(repo: Repo, count: number): Promise<string> {
  const left = (await repo.refs.log("HEAD")).flatMap(
    ({ message }) => /^checkout: moving from (\S+) to /.exec(message)?.[1] ?? [],
  );
  if (count > left.length)
    throw unknownRevision(`unknown revision '@{-${count}}': HEAD's log has ${left.length} switches`);
  return left[count - 1];
}

/** The ref that `name@{upstream}` or `name@{push}` stands for. `undefined` for any other selector. */
export async function trackingRef(repo: Repo, name: string, selector: string): Promise<string | undefined> {
  if (!/^(?:u|upstream|push)$/i.test(selector)) return undefined;
  const branch = name === "" || name === "HEAD" ? await repo.refs.currentBranch() : name;
  if (branch === undefined) throw unknownRevision(`@{${selector}} needs a branch, and HEAD is detached`);
  const ref = (/^p/i.test(selector) ? pushTargetOf : upstreamOf)(repo.config, branch);
  if (!ref) throw unknownRevision(`no @{${selector}} is configured for the branch '${branch}'`);
  return ref;
}

/** `name@{3}` or `name@{yesterday}`. Without a name, the log is the current branch's. */
export async function resolveFromLog(repo: Repo, name: string, selector: string): Promise<string> {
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
