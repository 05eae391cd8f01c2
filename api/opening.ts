// Opening, as both entry points do it once they have chosen a platform.

import type { PackProgressOptions } from "../odb/pack/pack-writer.js";
import type { RepositoryOptions } from "../repo/context.js";
import type { BundleOpening } from "../repo/open-bundle.js";
import type { Repository } from "./repository.js";
import { opened } from "./repository.js";

/** Options of `openBundle`. Progress is that of reading the pack through once. */
export interface OpenBundleOptions extends Omit<RepositoryOptions, "gitDir" | "workTree">, PackProgressOptions {
  /** A repository with the commits that the bundle builds on. It must stay open as long as the bundle is. */
  base?: Repository;
}

/** @internal */
export function bundleOpening(options: OpenBundleOptions): BundleOpening {
  return { ...options, base: options?.base && opened(options.base).objects };
}
