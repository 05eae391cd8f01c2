// `gitbale/node`: the same names as `gitbale`, with the disk, the environment and Node's codec as defaults.

import { nodePlatform, withNodeDefaults } from "../hosts/node/platform.js";
import type { RepositoryOptions } from "../repo/context.js";
import { type InitOptions, initWith } from "../repo/init.js";
import { openBundleWith, openEither } from "../repo/open-bundle.js";
import type { OpenBundleOptions } from "./opening.js";
import { bundleOpening } from "./opening.js";
import { Repository } from "./repository.js";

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
