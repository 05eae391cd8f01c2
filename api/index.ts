// `gitbale`: everything that runs in any JavaScript runtime.
import { portableCodec } from "../lib/portable-codec.js";
import type { RepositoryOptions } from "../repo/context.js";
import { openWith } from "../repo/open.js";
import type { Repository } from "../repo/repository.js";

export * from "./shared.js";

/** Opens the nearest repository at or above `path` on the given file system. Without `env`, only its own config applies. */
export function openRepository(path: string, options: RepositoryOptions): Promise<Repository> {
  return openWith({ codec: portableCodec }, path, options);
}
