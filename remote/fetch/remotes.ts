// The remotes in a repository's config, and the refs that belong to them.

import { checkList, checkText } from "../../lib/arguments.js";
import type { Config } from "../../lib/config/config.js";
import type { ConfigEditor } from "../../lib/config/config-editor.js";
import { GitError } from "../../lib/errors.js";
import { relativeTo } from "../../lib/fs/path.js";
import { isValidRefName } from "../../refs/ref-name.js";
import { parseRefspec, sourceOf } from "../../refs/refspec.js";
import { renameStoredRef } from "../../refs/rename-ref.js";
import { transact } from "../../refs/transaction.js";
import { editConfig } from "../../repo/edit-config.js";
import { peelerOf } from "../../repo/refs/update-refs.js";
import { applyInsteadOf, publicUrlOf, withoutCredentials } from "../../repo/remote-url.js";
import type { Repo } from "../../repo/repo.js";
import { configuredRefspecs } from "../../repo/upstream.js";
import { addressOf } from "../source.js";

/** Another repository that the config knows by a name. */
export interface Remote {
  /** Such as "origin". */
  readonly name: string;
  /** After `insteadOf`, and without credentials. `null` if it has none. */
  readonly url: string | null;
  /** What a fetch takes by default. */
  readonly refspecs: readonly string[];
}

/** Options of `addRemote`. */
export interface AddRemoteOptions {
  /** What a fetch takes by default. Default: every branch, to `refs/remotes/<name>/`. */
  refspecs?: readonly string[];
}

export async function listRemotes(repo: Repo): Promise<Remote[]> {
  const config = await repo.reloadConfig();
  const describe = (name: string): Remote => ({
    name,
    url: publicUrlOf(config, name),
    refspecs: config.getAll(`remote.${name}.fetch`),
  });
  return config.subsections("remote").sort().map(describe);
}

export async function addRemote(repo: Repo, name: string, url: string, options: AddRemoteOptions): Promise<void> {
  checkRemoteName(name);
  checkText("the URL", url);
  if (url === "") throw new GitError("INVALID_ARGUMENT", "the URL is empty");
  const { refspecs = [`+refs/heads/*:refs/remotes/${name}/*`] } = options;
  checkList("refspecs", refspecs);
  for (const refspec of refspecs) parseRefspec(refspec);
  const stored = urlToStore(repo.config, url);
  await editConfig(repo, (config) => {
    checkIsFree(config.snapshot(), name);
    config.set(`remote.${name}.url`, stored);
    config.set(`remote.${name}.fetch`, refspecs);
  });
  if (withoutCredentials(url) !== url.trim())
    repo.context.warn("IGNORED_OPTION", `credentials are never written into the config, so ${name} is ${stored}`);
}

/** What to write for a URL: without credentials, and with a shorthand spelled out, which git would not know. */
export function urlToStore(config: Config, url: string): string {
  const isShorthand = /^[a-z]+:(?!\/)/.test(url) && applyInsteadOf(config, url) === url;
  return withoutCredentials(isShorthand && !url.includes("::") ? addressOf(url, config).location : url);
}

/** After a failure, the refs that have moved go back, so that the config and the refs still agree. */
export async function renameRemote(repo: Repo, from: string, to: string): Promise<void> {
  checkRemoteName(to);
  const [before, after] = [from, to].map((name) => `refs/remotes/${name}/`);
  const moved: string[] = [];
  try {
    await editConfig(repo, async (config) => {
      checkIsHere(config.snapshot(), from);
      checkIsFree(config.snapshot(), to, from);
      config.renameSection(`remote.${from}`, `remote.${to}`);
      for (const key of keysNaming(config, from)) config.set(key, [to]);
      const refspecs = config.snapshot().getAll(`remote.${to}.fetch`);
      // As in git, refs that it does not fill under its own name are not its to move.
      if (!refspecs.some((refspec) => refspec.includes(`:${before}`))) return;
      config.set(
        `remote.${to}.fetch`,
        refspecs.map((refspec) => refspec.replace(`:${before}`, () => `:${after}`)),
      );
      const names = [...(await repo.refs.listStored(before)).keys()].filter((name) => name.startsWith(before));
      for (const rest of names.map((name) => name.slice(before.length))) {
        await moveTrackingRef(repo, rest, before, after);
        moved.push(rest);
      }
    });
  } catch (error) {
    // A disk that has failed may fail here too, and the first error says more.
    for (const rest of moved.reverse()) await moveTrackingRef(repo, rest, after, before).catch(() => {});
    throw error;
  }
}

/** `before` and `after` are folders of refs, and `rest` is the name within them. */
async function moveTrackingRef(repo: Repo, rest: string, before: string, after: string): Promise<void> {
  const { refs } = repo;
  const [from, to] = [before + rest, after + rest];
  const value = await refs.read(from);
  if (!value || "id" in value) {
    const message = `remote: renamed ${from} to ${to}`;
    return renameStoredRef(refs, { from, to, heads: [], peel: peelerOf(repo) }, { message });
  }
  if (await refs.read(to)) throw new GitError("ALREADY_EXISTS", `${to} exists already`);
  const target = value.target.startsWith(before) ? after + value.target.slice(before.length) : value.target;
  await transact(refs, [
    { name: to, target },
    { name: from, id: null, follow: false },
  ]);
}

/** Refs go first, so that a second call can finish the work of one that failed. */
export async function removeRemote(repo: Repo, name: string): Promise<void> {
  const known = await repo.reloadConfig();
  await editConfig(repo, async (config) => {
    checkIsHere(config.snapshot(), name);
    const fills = (remote: string, ref: string): boolean =>
      configuredRefspecs(known, remote, "fetch").some((refspec) => sourceOf(refspec, ref) !== undefined);
    const others = known.subsections("remote").filter((other) => other !== name);
    const own = [...(await repo.refs.listStored("refs/remotes/")).keys()].filter(
      (ref) => ref.startsWith("refs/remotes/") && fills(name, ref) && !others.some((other) => fills(other, ref)),
    );
    await transact(
      repo.refs,
      own.map((ref) => ({ name: ref, id: null, follow: false })),
    );
    for (const key of keysNaming(config, name)) {
      config.unset(key);
      if (key.endsWith(".remote")) config.unset(key.replace(/remote$/, "merge"));
    }
    config.removeSection(`remote.${name}`);
  });
}

export function checkRemoteName(name: string): void {
  checkText("the remote's name", name);
  if (!isValidRefName(`refs/remotes/${name}/HEAD`))
    throw new GitError("INVALID_ARGUMENT", `'${name}' is not a valid name for a remote`);
}

function keysNaming(editor: ConfigEditor, remote: string): string[] {
  const config = editor.snapshot();
  const ofBranches = config
    .subsections("branch")
    .flatMap((name) => [`branch.${name}.remote`, `branch.${name}.pushRemote`]);
  return [...ofBranches, "remote.pushDefault"].filter((key) => config.get(key) === remote);
}

function checkIsHere(config: Config, name: string): void {
  if (!config.subsections("remote").includes(name))
    throw new GitError("INVALID_ARGUMENT", `the repository's config has no remote '${name}'`);
}

/** The refs of "a" and of "a/b" would share a folder. */
function checkIsFree(config: Config, name: string, leaving?: string): void {
  const overlaps = (other: string): boolean =>
    other === name || (other !== leaving && (relativeTo(other, name) ?? relativeTo(name, other)) !== undefined);
  const taken = config.subsections("remote").find(overlaps);
  if (taken !== undefined) throw new GitError("ALREADY_EXISTS", `the remote '${taken}' exists already`);
}
