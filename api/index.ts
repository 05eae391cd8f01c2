// `gitbale`: everything that runs in any JavaScript runtime.

import { portableCodec } from "../lib/codec/portable-codec.js";
import type { RepositoryOptions } from "../repo/context.js";
import { type InitOptions, initWith } from "../repo/init.js";
import { openWith } from "../repo/open.js";
import { openBundleWith } from "../repo/open-bundle.js";
import type { OpenBundleOptions } from "./opening.js";
import { bundleOpening } from "./opening.js";
import { Repository } from "./repository.js";

export * from "./shared.js";

/** Opens the nearest repository at or above `path` on the given file system. Without `env`, only its own config applies. */
export async function openRepository(path: string, options: RepositoryOptions): Promise<Repository> {
  return new Repository(await openWith({ codec: portableCodec }, path, options));
}

/** Creates a repository at `path` on the given file system, and opens it. One that is there already is only opened. */
export async function initRepository(path: string, options: InitOptions): Promise<Repository> {
  return new Repository(await initWith({ codec: portableCodec }, path, options));
}

/** Opens a git bundle on the given file system as a bare, read-only repository. The whole file is checked first. */
export async function openBundle(path: string, options: OpenBundleOptions): Promise<Repository> {
  return new Repository(await openBundleWith({ codec: portableCodec }, path, bundleOpening(options)));
}
