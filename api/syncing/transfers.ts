// Cloning and fetching, as both entry points do it once they have chosen a runtime.

import { checkNames } from "../../lib/arguments.js";
import { DEFAULT_LIMITS } from "../../lib/limits.js";
import type { Warning } from "../../lib/warnings.js";
import { type CloneChoices, clone } from "../../remote/clone/clone.js";
import * as submodules from "../../remote/clone/submodules.js";
import { type FetchOptions, fetchRemote } from "../../remote/fetch/fetch.js";
import type { FetchedRef } from "../../remote/fetch/ref-changes.js";
import { type Network, openSession } from "../../remote/session.js";
import { createContext } from "../../repo/context.js";
import type { Repo } from "../../repo/repo.js";
import { withListener } from "../../repo/scoped-repository.js";
import { OPENING_NAMES, TRANSFER_NAMES } from "../options/names.js";
import type { RemoteOptions, Runtime } from "../remotes.js";
import { Repository } from "../repository.js";

/** Options of `cloneRepository`. Those of `openRepository` apply to the repository that it returns. */
export interface CloneOptions extends RemoteOptions, CloneChoices {}

/** Options of `fetchRemote`. */
export interface FetchRemoteOptions extends FetchOptions {
  /** Hears this call's warnings, in place of the repository's `onWarning`. */
  onWarning?: (warning: Warning) => void;
}

/** Options of `updateSubmodules`. */
export interface UpdateSubmodulesOptions extends submodules.SubmoduleOptions {
  /** Hears this call's warnings, in place of the repository's `onWarning`. */
  onWarning?: (warning: Warning) => void;
}

/** @internal */
export async function cloneIn(runtime: Runtime, url: string, path: string, given: CloneOptions): Promise<Repository> {
  checkNames(given, {
    ...DEFAULT_LIMITS,
    ...OPENING_NAMES,
    ...TRANSFER_NAMES,
    bare: 1,
    mirror: 1,
    branch: 1,
    singleBranch: 1,
    depth: 1,
    tags: 1,
    origin: 1,
    checkout: 1,
    recurseSubmodules: 1,
    shallowSubmodules: 1,
    lfs: 1,
  });
  const options = runtime.defaults(given);
  const context = await createContext(runtime.platform, path, options);
  return new Repository(await clone(await openSession(context, runtime.network, options), url, path, options));
}

/** @internal */
export function fetchOver(network: Network, repo: Repo, options: FetchRemoteOptions): Promise<FetchedRef[]> {
  return fetchRemote(withListener(repo, options), network, options);
}

/** @internal */
export function updateSubmodulesOver(
  network: Network,
  repo: Repo,
  options: UpdateSubmodulesOptions,
): Promise<submodules.UpdatedSubmodule[]> {
  return submodules.updateSubmodules(withListener(repo, options), network, options);
}
