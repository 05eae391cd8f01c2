// Where a push goes, and what it sends when it is not told: https://git-scm.com/docs/git-config#Documentation/git-config.txt-pushdefault

import { Config } from "../../lib/config/config.js";
import { GitError } from "../../lib/errors.js";
import { parseRefspec, type Refspec } from "../../refs/refspec.js";
import { applyPushInsteadOf, withoutCredentials } from "../../repo/remote-url.js";
import type { Repo } from "../../repo/repo.js";
import { configuredRefspecs } from "../../repo/upstream.js";
import { anchored, defaultRemote } from "../fetch/upstream.js";
import { type Address, addressOf } from "../source.js";

export interface PushTarget {
  /** Of a configured remote, or else the URL itself, which config can name in the same way. */
  readonly name: string;
  readonly addresses: readonly Address[];
  /** The current branch, without "refs/heads/". */
  readonly branch: string | undefined;
  /** Whether the remote is to hold the same refs as this repository, and no others. */
  readonly isMirror: boolean;
}

const POLICIES = ["nothing", "current", "upstream", "tracking", "simple", "matching"];

export async function pushTargetFor(repo: Repo, given: string | undefined): Promise<PushTarget> {
  const { config } = repo;
  const branch = await repo.refs.currentBranch();
  const chosen = given ?? (branch && config.get(`branch.${branch}.pushRemote`)) ?? config.get("remote.pushDefault");
  const name = chosen ?? (await defaultRemote(repo));
  if (name === "" || /[\n\0]/.test(name))
    throw new GitError("INVALID_ARGUMENT", "remote must be a name, a URL or a path");
  const [urls, pushUrls] = ["url", "pushurl"].map((key) => listIn(config, `remote.${name}.${key}`));
  const isGuess = chosen === undefined && name === "origin";
  if (isGuess && urls.length + pushUrls.length === 0)
    throw new GitError("INVALID_ARGUMENT", "there is no remote to push to; name one, or a URL");
  const addresses = addressesOf(config, urls.length > 0 ? urls : [name], pushUrls).map((each) => anchored(repo, each));
  return { name, addresses, branch, isMirror: config.getBoolean(`remote.${name}.mirror`) ?? false };
}

function addressesOf(config: Config, urls: readonly string[], pushUrls: readonly string[]): Address[] {
  if (pushUrls.length > 0) return pushUrls.map((url) => addressOf(url, config));
  const rewritten = urls.flatMap((url) => applyPushInsteadOf(config, url) ?? []);
  if (rewritten.length > 0) return rewritten.map((url) => addressOf(url, new Config()));
  return urls.map((url) => addressOf(url, config));
}

/** An empty value clears what came before it. */
export function listIn(config: Config, key: string): string[] {
  const values = config.getAll(key);
  return values.slice(values.lastIndexOf("") + 1);
}

export function pushPolicy(config: Config): string {
  const policy = config.get("push.default") ?? "simple";
  if (POLICIES.includes(policy)) return policy === "tracking" ? "upstream" : policy;
  throw new GitError("BAD_CONFIG", `config value '${policy}' for push.default is not one of ${POLICIES.join(", ")}`);
}

export interface DefaultPush {
  readonly refspecs: readonly Refspec[];
  /** Whether the remote's branch is to become the upstream, under `push.autoSetupRemote`. */
  readonly setsUpstream?: boolean;
}

export async function defaultPush(repo: Repo, { name: remote, branch, isMirror }: PushTarget): Promise<DefaultPush> {
  const { config } = repo;
  const configured = configuredRefspecs(config, remote, "push");
  if (configured.length > 0) return { refspecs: configured };
  const policy = pushPolicy(config);
  if (policy === "matching" || isMirror) return { refspecs: [parseRefspec(":", "push")] };
  const unclear = (why: string): GitError => new GitError("INVALID_ARGUMENT", `${why}; say what to push in refspecs`);
  if (policy === "nothing") throw unclear('push.default is "nothing"');
  if (branch === undefined) throw unclear("HEAD is not on a branch");
  const name = `refs/heads/${branch}`;
  const merges = config.getAll(`branch.${branch}.merge`);
  const setsUpstream = merges.length === 0 && config.getBoolean("push.autoSetupRemote");
  const to = (destination: string): DefaultPush => ({
    refspecs: [parseRefspec(`${name}:${destination}`, "push")],
    setsUpstream,
  });
  const isPulledFrom = remote === (await defaultRemote(repo));
  if (policy === "upstream" && !isPulledFrom)
    throw unclear(`the upstream of ${branch} is not on ${withoutCredentials(remote)}`);
  if (policy === "current" || !isPulledFrom || setsUpstream) return to(name);
  if (merges.length === 0 || !config.get(`branch.${branch}.remote`)) throw unclear(`${branch} has no upstream branch`);
  if (merges.length > 1) throw unclear(`${branch} has several upstream branches`);
  if (policy === "simple" && merges[0] !== name)
    throw unclear(`the upstream of ${branch} has another name, ${merges[0]}`);
  return to(merges[0]);
}
