import { Config } from "../lib/config/config.js";
import type { ConfigEntry } from "../lib/config/config-syntax.js";
import { resolveLimits } from "../lib/limits.js";
import { warnThrough } from "../lib/warnings.js";
import type { RepositoryOptions } from "./context.js";
import type { Repo } from "./repo.js";

type CallOptions = Pick<RepositoryOptions, "maxEntries" | "maxTreeDepth" | "maxSubmoduleDepth" | "onWarning">;

/** The same repository, with the limits and the listener for warnings of one call. */
export function scoped(repo: Repo, options: CallOptions): Repo {
  const { context } = repo;
  const { maxEntries, maxTreeDepth, maxSubmoduleDepth } = options;
  const warn = options.onWarning ? warnThrough(options.onWarning) : context.warn;
  const limits = resolveLimits({ maxEntries, maxTreeDepth, maxSubmoduleDepth }, context.limits);
  return { ...repo, context: { ...context, warn, limits } };
}

/** The same repository, with the listener of a call that takes no limits of its own. */
export function withListener(repo: Repo, { onWarning }: Pick<CallOptions, "onWarning">): Repo {
  return scoped(repo, { onWarning });
}

/** The same repository as any clone of it would be: without config, replace refs, a working tree or a platform. */
export function pristine(repo: Repo, settings: readonly ConfigEntry[] = []): Repo {
  return {
    ...repo,
    context: { ...repo.context, env: undefined, windows: false },
    config: new Config(settings),
    workTree: null,
    objects: repo.objects.unreplaced(),
  };
}
