// `gitbale/node`: the same names as `gitbale`, with the disk, the environment and Node's codec as defaults.

import { loadNetwork } from "../hosts/node/load-network.js";
import { nodePlatform, withNodeDefaults } from "../hosts/node/platform.js";
import { checkNames } from "../lib/arguments.js";
import { DEFAULT_LIMITS } from "../lib/limits.js";
import type { UpdatedSubmodule } from "../remote/clone/submodules.js";
import type { FetchedRef } from "../remote/fetch/ref-changes.js";
import type { RemoteRefs } from "../remote/list-remote.js";
import type { PushedRef, PushOptions } from "../remote/push/options.js";
import type { RepositoryOptions } from "../repo/context.js";
import { type InitOptions, initWith } from "../repo/init.js";
import { openBundleWith, openEither } from "../repo/open-bundle.js";
import type { OpenBundleOptions } from "./opening.js";
import { bundleOpening } from "./opening.js";
import {
  FETCH_NAMES,
  INIT_NAMES,
  OPENING_NAMES,
  PROGRESS_NAMES,
  PUSH_NAMES,
  SUBMODULE_NAMES,
  TRANSFER_NAMES,
} from "./options/names.js";
import type { ListRemoteOptions, OpenRemoteOptions, Runtime } from "./remotes.js";
import { changing, Repository } from "./repository.js";
import { loadRemoteCalls, type RemoteCalls } from "./syncing/load-remote-calls.js";
import type { CloneOptions, FetchRemoteOptions, UpdateSubmodulesOptions } from "./syncing/transfers.js";

export { diskFileSystem } from "../hosts/node/disk.js";
export { saveArchive } from "../hosts/node/save-archive.js";
export * from "./shared.js";

/**
 * Opens the nearest repository at or above `path`, with the config and the environment variables that git would use.
 * A bundle file, given as `path` or as `gitDir`, opens as with `openBundle`.
 */
export async function openRepository(path = ".", options: Partial<RepositoryOptions> = {}): Promise<Repository> {
  checkNames(options, { ...DEFAULT_LIMITS, ...OPENING_NAMES, backends: 1, gitDir: 1, workTree: 1 });
  return new Repository(await openEither(nodePlatform(), path, bundleOpening(withNodeDefaults(options))));
}

/** Creates a repository at `path`, and opens it. One that is there already is only opened. */
export async function initRepository(path = ".", options: Partial<InitOptions> = {}): Promise<Repository> {
  checkNames(options, { ...DEFAULT_LIMITS, ...OPENING_NAMES, ...INIT_NAMES, backends: 1 });
  return new Repository(await initWith(nodePlatform(), path, withNodeDefaults(options)));
}

/** Opens a git bundle as a bare, read-only repository. The whole file is checked first. */
export async function openBundle(path: string, options: Partial<OpenBundleOptions> = {}): Promise<Repository> {
  checkNames(options, { ...DEFAULT_LIMITS, ...OPENING_NAMES, ...PROGRESS_NAMES, backends: 1, base: 1 });
  return new Repository(await openBundleWith(nodePlatform(), path, bundleOpening(withNodeDefaults(options))));
}

/**
 * Opens a repository by its URL or path, read-only. It fetches only what is asked of it, so `archive`, `verify` and
 * `extract` need no clone. `#rev` or `#rev:folder` after the URL says what they take by default.
 */
export async function openRemote(url: string, options: OpenRemoteOptions = {}): Promise<Repository> {
  const settled = withNodeDefaults(options);
  const { openRemoteIn, runtime } = await loadRemotes();
  return openRemoteIn(runtime, url, settled);
}

/** The refs of the repository at a URL or a path, as `git ls-remote` lists them. */
export async function listRemote(url: string, options: ListRemoteOptions = {}): Promise<RemoteRefs> {
  const settled = withNodeDefaults(options);
  const { listRemoteIn, runtime } = await loadRemotes();
  return listRemoteIn(runtime, url, settled);
}

/** Changes refs of another repository and sends what it lacks, as `git push` does. Gives the refs that changed. */
export async function pushRemote(repo: Repository, options: PushOptions = {}): Promise<PushedRef[]> {
  return changing(
    repo,
    options,
    async (inner) => {
      const { pushRefs, runtime } = await loadRemotes();
      return pushRefs(inner, runtime.network, options);
    },
    { ...TRANSFER_NAMES, ...PUSH_NAMES },
  );
}

/** Copies a repository from a URL, a path or a bundle into a new or empty folder, and opens it. A failure leaves nothing. */
export async function cloneRepository(url: string, path: string, options: CloneOptions = {}): Promise<Repository> {
  const settled = withNodeDefaults(options);
  const { cloneIn, runtime } = await loadRemotes();
  return cloneIn(runtime, url, path, settled);
}

/** Brings new objects from a remote and moves refs, all of them or none, as `git fetch --atomic` does. Gives those that changed. */
export async function fetchRemote(repo: Repository, options: FetchRemoteOptions = {}): Promise<FetchedRef[]> {
  return changing(
    repo,
    options,
    async (inner) => {
      const { fetchOver, runtime } = await loadRemotes();
      return fetchOver(runtime.network, inner, options);
    },
    { ...TRANSFER_NAMES, ...FETCH_NAMES, onWarning: 1 },
  );
}

/** Clones and checks out submodules, as `git submodule update --init --recursive` does. Gives those that it checked out. */
export async function updateSubmodules(
  repo: Repository,
  options: UpdateSubmodulesOptions = {},
): Promise<UpdatedSubmodule[]> {
  return changing(
    repo,
    options,
    async (inner) => {
      const { updateSubmodulesOver, runtime } = await loadRemotes();
      return updateSubmodulesOver(runtime.network, inner, options);
    },
    { ...TRANSFER_NAMES, ...SUBMODULE_NAMES, onWarning: 1 },
  );
}

/** Remotes are a quarter of the code, and Node parses all that is imported. So they wait for a call that names one. */
async function loadRemotes(): Promise<RemoteCalls & { runtime: Runtime }> {
  const [calls, { nodeNetwork }] = await Promise.all([loadRemoteCalls(), loadNetwork()]);
  return { ...calls, runtime: { platform: nodePlatform(), network: nodeNetwork(), defaults: withNodeDefaults } };
}
