import type { Config } from "../lib/config/config.js";
import { GitError, hasCode } from "../lib/errors.js";
import { mapRef, parseRefspec, type Refspec } from "../refs/refspec.js";

/** The ref that follows what a branch pulls from, such as "refs/remotes/origin/main". */
export function upstreamOf(config: Config, branch: string): string | undefined {
  const remote = config.get(`branch.${branch}.remote`);
  const [merge] = config.getAll(`branch.${branch}.merge`);
  if (!remote || !merge) return undefined;
  if (remote === ".") return merge.startsWith("refs/") ? merge : `refs/heads/${merge}`;
  return mapRef(configuredRefspecs(config, remote, "fetch"), merge);
}

/** The ref that follows where `git push` would send a branch. */
export function pushTargetOf(config: Config, branch: string): string | undefined {
  const remote =
    config.get(`branch.${branch}.pushRemote`) ??
    config.get("remote.pushDefault") ??
    config.get(`branch.${branch}.remote`) ??
    "origin";
  const tracking = (name: string | undefined): string | undefined =>
    name && mapRef(configuredRefspecs(config, remote, "fetch"), name);
  const refspecs = configuredRefspecs(config, remote, "push");
  if (refspecs.length > 0) return tracking(mapRef(refspecs, `refs/heads/${branch}`));
  const policy = config.get("push.default") ?? "simple";
  const [sameName, upstream] = [tracking(`refs/heads/${branch}`), upstreamOf(config, branch)];
  if (policy === "upstream" || policy === "tracking") return upstream;
  return policy === "nothing" || (policy === "simple" && sameName !== upstream) ? undefined : sameName;
}

/** A remote's refspecs for fetching or for pushing, as its config has them. */
export function configuredRefspecs(config: Config, remote: string, direction: "fetch" | "push"): Refspec[] {
  const key = `remote.${remote}.${direction}`;
  try {
    return config.getAll(key).map((text) => parseRefspec(text, direction));
  } catch (error) {
    throw hasCode(error, "INVALID_ARGUMENT") ? new GitError("BAD_CONFIG", `${key}: ${error.message}`) : error;
  }
}
