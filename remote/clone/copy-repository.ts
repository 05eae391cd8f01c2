// Makes a git directory with a remote's objects and refs, as `git clone --no-checkout` leaves it.

import type { ObjectFormat } from "../../lib/object-id.js";
import { peel } from "../../odb/peel.js";
import { displayName } from "../../refs/ref-name.js";
import { setSymbolicRef } from "../../refs/symbolic-ref.js";
import { updateRef } from "../../refs/transaction.js";
import type { Context } from "../../repo/context.js";
import { editConfig } from "../../repo/edit-config.js";
import { initWith } from "../../repo/init.js";
import { openAt } from "../../repo/open.js";
import { closeRepo, type Repo } from "../../repo/repo.js";
import { Download } from "../fetch/download.js";
import type { RemoteRef } from "../protocol/advertisement.js";
import type { Session } from "../session.js";
import type { Transport } from "../transport/transport.js";
import { type ClonePlan, planClone, type Shape } from "./clone-plan.js";
import { writeFirstRefs } from "./first-refs.js";

export interface Copying extends Omit<Shape, "defaultBranch"> {
  /** For the config and the reflogs. */
  readonly url: string;
  readonly depth: number | undefined;
  /** An empty folder. Unless the clone is bare, it gets a `.git`. */
  readonly path: string;
  /** For a submodule: `path` is then the git directory, and this the way from it to the working tree. */
  readonly linkedWorkTree?: string;
}

export async function copyRepository(session: Session, transport: Transport, copying: Copying): Promise<Repo> {
  const { context, config, options } = session;
  const prefixes = copying.mirror ? undefined : ["HEAD", "refs/heads/", "refs/tags/"];
  const listing = await transport.listRefs(prefixes, options.signal);
  const plan = planClone(listing, { ...copying, defaultBranch: config.get("init.defaultBranch") });
  const repo = await create(context, transport.objectFormat, plan, copying);
  const { start } = plan;
  const download = await Download.into(repo, session, transport, listing.refs);
  const followsTags = copying.tags && copying.singleBranch;
  const wanted = [...plan.refs.values(), ...(start ? [start] : [])];
  await download.obtain(idsOf(wanted), { depth: copying.depth, withTags: followsTags, updateShallow: true });
  const tags = followsTags ? await tagsLeadingInto(repo, listing.refs) : [];
  await download.obtain(idsOf(tags), { updateShallow: true });
  const refs = new Map([...plan.refs, ...tags.map((tag): [string, RemoteRef] => [tag.name, tag])]);
  // A branch that is called HEAD must not take the place of the symbolic ref.
  if (plan.trackedHead) refs.delete(`refs/remotes/${copying.origin}/HEAD`);
  await download.conclude(() => writeFirstRefs(repo, refs));
  await writeHeads(repo, plan, copying);
  if (listing.refs.length === 0) context.warn("EMPTY_CLONE", `${copying.url} is empty, and so is the clone`);
  else if (!start) context.warn("EMPTY_CLONE", `the HEAD of ${copying.url} leads to no commit; name a branch`);
  // Once more, for the replace refs of a mirror.
  return openAt(context, repo);
}

async function create(context: Context, objectFormat: ObjectFormat, plan: ClonePlan, copying: Copying): Promise<Repo> {
  const { path, origin, linkedWorkTree } = copying;
  const branch = plan.branch && displayName(plan.branch);
  const empty = await initWith(context, path, {
    fs: context.fs,
    env: context.env,
    config: Object.fromEntries(context.overrides.map(({ key, value }) => [key, value ?? true])),
    bare: copying.bare || linkedWorkTree !== undefined,
    objectFormat,
    initialBranch: branch,
  });
  try {
    await editConfig(empty, (config) => {
      if (linkedWorkTree !== undefined) {
        config.set("core.bare", false);
        config.set("core.logallrefupdates", true);
        config.set("core.worktree", linkedWorkTree);
      }
      config.set(`remote.${origin}.url`, copying.url);
      if (!copying.tags) config.set(`remote.${origin}.tagOpt`, "--no-tags");
      if (plan.refspec) config.set(`remote.${origin}.fetch`, plan.refspec);
      if (copying.mirror) config.set(`remote.${origin}.mirror`, true);
      if (!plan.branch || copying.bare) return;
      config.set(`branch.${branch}.remote`, origin);
      config.set(`branch.${branch}.merge`, plan.branch);
      if (/^(?:remote|always)$/.test(empty.config.get("branch.autoSetupRebase") ?? ""))
        config.set(`branch.${branch}.rebase`, true);
    });
  } finally {
    await closeRepo(empty);
  }
  return openAt(context, empty);
}

async function tagsLeadingInto({ objects }: Repo, listed: readonly RemoteRef[]): Promise<RemoteRef[]> {
  const tags: RemoteRef[] = [];
  for (const ref of listed)
    if (ref.name.startsWith("refs/tags/") && (await objects.has(ref.peeled ?? ref.id))) tags.push(ref);
  return tags;
}

async function writeHeads({ refs, objects }: Repo, plan: ClonePlan, { url, origin, bare }: Copying): Promise<void> {
  const { start, branch, trackedHead } = plan;
  const message = `clone: from ${url}`;
  if (trackedHead) await setSymbolicRef(refs, `refs/remotes/${origin}/HEAD`, trackedHead, { message });
  if (!start || (bare && branch)) return;
  const commit = await peel(objects, start.id, "commit", start.name);
  await updateRef(refs, "HEAD", commit, { message, follow: branch !== undefined });
}

function idsOf(refs: readonly RemoteRef[]): string[] {
  return refs.map(({ id }) => id);
}
