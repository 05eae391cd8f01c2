// Reaching other repositories, as both entry points do it once they have chosen a runtime.

import { checkNames } from "../lib/arguments.js";
import { DEFAULT_LIMITS } from "../lib/limits.js";
import { openRemote } from "../remote/lazy/open-remote.js";
import type { StorageOptions } from "../remote/lazy/remote-storage.js";
import type { RemoteRefs } from "../remote/list-remote.js";
import { listRemote } from "../remote/list-remote.js";
import type { TransferOptions } from "../remote/options.js";
import type { Network } from "../remote/session.js";
import { openSession } from "../remote/session.js";
import type { Platform, RepositoryOptions } from "../repo/context.js";
import { createContext } from "../repo/context.js";
import { OPENING_NAMES, TRANSFER_NAMES } from "./options/names.js";
import { Repository } from "./repository.js";

/** Options of the calls that name a remote. Without `env`, no config file, token or `.netrc` is read. */
export interface RemoteOptions
  extends Partial<Omit<RepositoryOptions, "gitDir" | "workTree" | "backends">>,
    TransferOptions {}

/** Options of `openRemote`. They hold until the repository is closed. */
export interface OpenRemoteOptions extends RemoteOptions, StorageOptions {}

/** Options of `listRemote`. */
export interface ListRemoteOptions extends RemoteOptions {
  /** Lists only the refs whose full names start with one of these, such as "refs/tags/". */
  prefixes?: readonly string[];
}

/** @internal */
export interface Runtime {
  readonly platform: Platform;
  readonly network: Network;
  /** Fills in the file system and the environment. */
  defaults<Options extends RemoteOptions>(options: Options): Options & RepositoryOptions;
}

/** @internal */
export async function openRemoteIn(runtime: Runtime, source: string, given: OpenRemoteOptions): Promise<Repository> {
  checkNames(given, { ...DEFAULT_LIMITS, ...OPENING_NAMES, ...TRANSFER_NAMES, cache: 1, offline: 1, tempDir: 1 });
  const options = runtime.defaults(given);
  const context = await createContext(runtime.platform, source, options);
  return new Repository(await openRemote(context, runtime.network, source, options));
}

/** @internal */
export async function listRemoteIn(runtime: Runtime, source: string, given: ListRemoteOptions): Promise<RemoteRefs> {
  checkNames(given, { ...DEFAULT_LIMITS, ...OPENING_NAMES, ...TRANSFER_NAMES, prefixes: 1 });
  const options = runtime.defaults(given);
  const context = await createContext(runtime.platform, source, options);
  return listRemote(await openSession(context, runtime.network, options), source, options.prefixes);
}
