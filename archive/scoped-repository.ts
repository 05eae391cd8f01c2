import { Config } from "../lib/config.js";
import type { ConfigEntry } from "../lib/config-syntax.js";
import { resolveLimits } from "../lib/limits.js";
import { warnThrough } from "../lib/warnings.js";
import { Repository } from "../repo/repository.js";
import type { WorkOptions } from "./options.js";

/** The same repository, with the limits and the listener for warnings of one call. */
export function scoped(repo: Repository, options: WorkOptions): Repository {
  const { context, config } = repo;
  const { maxEntries, maxTreeDepth, maxSubmoduleDepth } = options;
  const warn = options.onWarning ? warnThrough(options.onWarning) : context.warn;
  return new Repository({
    ...repo.parts,
    config,
    context: {
      ...context,
      warn,
      limits: resolveLimits({ maxEntries, maxTreeDepth, maxSubmoduleDepth }, context.limits),
    },
  });
}

/** The same repository as any clone of it would be: without config, replace refs, a working tree or a platform. */
export function pristine(repo: Repository, settings: readonly ConfigEntry[] = []): Repository {
  return new Repository({
    ...repo.parts,
    context: { ...repo.context, env: undefined, windows: false },
    config: new Config(settings),
    workTree: null,
    objects: repo.objects.unreplaced(),
  });
}
