// `gitbale`: everything that runs in any JavaScript runtime.
import { portableCodec } from "../lib/portable-codec.js";
import type { RepositoryOptions } from "../repo/context.js";
import { openWith } from "../repo/open.js";
import { type OpenBundleOptions, openBundleWith } from "../repo/open-bundle.js";
import type { Repository } from "../repo/repository.js";
import { type InitOptions, initWith } from "../repo/write/init.js";

export * from "./shared.js";
export * from "./write.js";

/** Opens the nearest repository at or above `path` on the given file system. Without `env`, only its own config applies. */
export function openRepository(path: string, options: RepositoryOptions): Promise<Repository> {
  return openWith({ codec: portableCodec }, path, options);
}

/** Creates a repository at `path` on the given file system, and opens it. One that is there already is only opened. */
export function initRepository(path: string, options: InitOptions): Promise<Repository> {
  return initWith({ codec: portableCodec }, path, options);
}

/** Opens a git bundle on the given file system as a bare, read-only repository. The whole file is checked first. */
export function openBundle(path: string, options: OpenBundleOptions): Promise<Repository> {
  return openBundleWith({ codec: portableCodec }, path, options);
}
