// `gitbale/node`: the same names as `gitbale`, with the disk, the environment and Node's codec as defaults.
import { nodePlatform, withNodeDefaults } from "../hosts/node/platform.js";
import type { RepositoryOptions } from "../repo/context.js";
import { openWith } from "../repo/open.js";
import type { Repository } from "../repo/repository.js";

export { diskFileSystem } from "../hosts/node/disk.js";
export { saveArchive } from "../hosts/node/save-archive.js";
export * from "./shared.js";

/** Opens the nearest repository at or above `path`, with the config and the environment variables that git would use. */
export function openRepository(path = ".", options: Partial<RepositoryOptions> = {}): Promise<Repository> {
  return openWith(nodePlatform(), path, withNodeDefaults(options));
}
