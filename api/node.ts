// `gitbale/node`: the same names as `gitbale`, with the disk, the environment and Node's codec as defaults.

import { nodeNetwork } from "../hosts/node/network.js";
import { nodePlatform, withNodeDefaults } from "../hosts/node/platform.js";
import type { UpdatedSubmodule } from "../remote/clone/submodules.js";
import type { FetchedRef } from "../remote/fetch/ref-changes.js";
import type { RemoteRefs } from "../remote/list-remote.js";
import type { PushedRef, PushOptions } from "../remote/push/options.js";
import { pushRefs } from "../remote/push/push.js";
import type { RepositoryOptions } from "../repo/context.js";
import { type InitOptions, initWith } from "../repo/init.js";
import { openBundleWith, openEither } from "../repo/open-bundle.js";
import type { OpenBundleOptions } from "./opening.js";
import { bundleOpening } from "./opening.js";
import type { ListRemoteOptions, OpenRemoteOptions, Runtime } from "./remotes.js";
import { listRemoteIn, openRemoteIn } from "./remotes.js";
import { changing, Repository } from "./repository.js";
import type { CloneOptions, FetchRemoteOptions, UpdateSubmodulesOptions } from "./syncing/transfers.js";
import { cloneIn, fetchOver, updateSubmodulesOver } from "./syncing/transfers.js";

export { diskFileSystem } from "../hosts/node/disk.js";
export { saveArchive } from "../hosts/node/save-archive.js";
export * from "./shared.js";

/**
 * Opens the nearest repository at or above `path`, with the config and the environment variables that git would use.
 * A bundle file, given as `path` or as `gitDir`, opens as with `openBundle`.
 */
export async function openRepository(path = ".", options: Partial<RepositoryOptions> = {}): Promise<Repository> {
  return new Repository(await openEither(nodePlatform(), path, bundleOpening(withNodeDefaults(options))));
}

/** Creates a repository at `path`, and opens it. One that is there already is only opened. */
export async function initRepository(path = ".", options: Partial<InitOptions> = {}): Promise<Repository> {
  return new Repository(await initWith(nodePlatform(), path, withNodeDefaults(options)));
}

/** Opens a git bundle as a bare, read-only repository. The whole file is checked first. */
export async function openBundle(path: string, options: Partial<OpenBundleOptions> = {}): Promise<Repository> {
  return new Repository(await openBundleWith(nodePlatform(), path, bundleOpening(withNodeDefaults(options))));
}

/**
 * Opens a repository by its URL or path, read-only. It fetches only what is asked of it, so `archive`, `verify` and
 * `extract` need no clone. `#rev` or `#rev:folder` after the URL says what they take by default.
 */
export function openRemote(url: string, options: OpenRemoteOptions = {}): Promise<Repository> {
  return openRemoteIn(runtime(), url, options);
}

/** The refs of the repository at a URL or a path, as `git ls-remote` lists them. */
export function listRemote(url: string, options: ListRemoteOptions = {}): Promise<RemoteRefs> {
  return listRemoteIn(runtime(), url, options);
}

/** Changes refs of another repository and sends what it lacks, as `git push` does. Gives the refs that changed. */
export async function pushRemote(repo: Repository, options: PushOptions = {}): Promise<PushedRef[]> {
  return changing(repo, options, (inner) => pushRefs(inner, nodeNetwork(), options));
}

/** Copies a repository from a URL, a path or a bundle into a new or empty folder, and opens it. A failure leaves nothing. */
export function cloneRepository(url: string, path: string, options: CloneOptions = {}): Promise<Repository> {
  return cloneIn(runtime(), url, path, options);
}

/** Brings new objects from a remote and moves refs, all of them or none, as `git fetch --atomic` does. Gives those that changed. */
export function fetchRemote(repo: Repository, options: FetchRemoteOptions = {}): Promise<FetchedRef[]> {
  return fetchOver(nodeNetwork(), repo, options);
}

/** Clones and checks out submodules, as `git submodule update --init --recursive` does. Gives those that it checked out. */
export function updateSubmodules(repo: Repository, options: UpdateSubmodulesOptions = {}): Promise<UpdatedSubmodule[]> {
  return updateSubmodulesOver(nodeNetwork(), repo, options);
}

function runtime(): Runtime {
  return { platform: nodePlatform(), network: nodeNetwork(), defaults: withNodeDefaults };
}
