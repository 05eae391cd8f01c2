// `gitbale`: everything that runs in any JavaScript runtime.

import { MemoryFileSystem } from "../hosts/memory.js";
import { portableNetwork } from "../hosts/network.js";
import { checkNames, checkOptions } from "../lib/arguments.js";
import { portableCodec } from "../lib/codec/portable-codec.js";
import { DEFAULT_LIMITS } from "../lib/limits.js";
import type { UpdatedSubmodule } from "../remote/clone/submodules.js";
import type { FetchedRef } from "../remote/fetch/ref-changes.js";
import type { RemoteRefs } from "../remote/list-remote.js";
import type { PushedRef, PushOptions } from "../remote/push/options.js";
import { pushRefs } from "../remote/push/push.js";
import type { RepositoryOptions } from "../repo/context.js";
import { type InitOptions, initWith } from "../repo/init.js";
import { openWith } from "../repo/open.js";
import { openBundleWith } from "../repo/open-bundle.js";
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
import type { ListRemoteOptions, OpenRemoteOptions, RemoteOptions, Runtime } from "./remotes.js";
import { listRemoteIn, openRemoteIn } from "./remotes.js";
import { changing, Repository } from "./repository.js";
import type { CloneOptions, FetchRemoteOptions, UpdateSubmodulesOptions } from "./syncing/transfers.js";
import { cloneIn, fetchOver, updateSubmodulesOver } from "./syncing/transfers.js";

export * from "./shared.js";

/** Opens the nearest repository at or above `path` on the given file system. Without `env`, only its own config applies. */
export async function openRepository(path: string, options: RepositoryOptions): Promise<Repository> {
  checkNames(options ?? {}, { ...DEFAULT_LIMITS, ...OPENING_NAMES, backends: 1, gitDir: 1, workTree: 1 });
  return new Repository(await openWith({ codec: portableCodec }, path, options));
}

/** Creates a repository at `path` on the given file system, and opens it. One that is there already is only opened. */
export async function initRepository(path: string, options: InitOptions): Promise<Repository> {
  checkNames(options ?? {}, { ...DEFAULT_LIMITS, ...OPENING_NAMES, ...INIT_NAMES, backends: 1 });
  return new Repository(await initWith({ codec: portableCodec }, path, options));
}

/** Opens a git bundle on the given file system as a bare, read-only repository. The whole file is checked first. */
export async function openBundle(path: string, options: OpenBundleOptions): Promise<Repository> {
  checkNames(options ?? {}, { ...DEFAULT_LIMITS, ...OPENING_NAMES, ...PROGRESS_NAMES, backends: 1, base: 1 });
  return new Repository(await openBundleWith({ codec: portableCodec }, path, bundleOpening(options)));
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
  return changing(repo, options, (inner) => pushRefs(inner, portableNetwork, options), {
    ...TRANSFER_NAMES,
    ...PUSH_NAMES,
  });
}

/** Copies a repository from a URL, a path or a bundle into a new or empty folder, and opens it. A failure leaves nothing. */
export function cloneRepository(url: string, path: string, options: CloneOptions = {}): Promise<Repository> {
  return cloneIn(runtime(), url, path, options);
}

/** Brings new objects from a remote and moves refs, all of them or none, as `git fetch --atomic` does. Gives those that changed. */
export function fetchRemote(repo: Repository, options: FetchRemoteOptions = {}): Promise<FetchedRef[]> {
  return changing(repo, options, (inner) => fetchOver(portableNetwork, inner, options), {
    ...TRANSFER_NAMES,
    ...FETCH_NAMES,
    onWarning: 1,
  });
}

/** Clones and checks out submodules, as `git submodule update --init --recursive` does. Gives those that it checked out. */
export function updateSubmodules(repo: Repository, options: UpdateSubmodulesOptions = {}): Promise<UpdatedSubmodule[]> {
  return changing(repo, options, (inner) => updateSubmodulesOver(portableNetwork, inner, options), {
    ...TRANSFER_NAMES,
    ...SUBMODULE_NAMES,
    onWarning: 1,
  });
}

function runtime(): Runtime {
  return {
    platform: { codec: portableCodec },
    network: portableNetwork,
    defaults<Options extends RemoteOptions>(options: Options): Options & RepositoryOptions {
      checkOptions(options);
      return { ...options, fs: options.fs ?? new MemoryFileSystem() };
    },
  };
}
