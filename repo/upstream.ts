import type { Config } from "../lib/config/config.js";

/** The ref that follows what a branch pulls from, such as "refs/remotes/origin/main". */
export function upstreamOf(config: Config, branch: string): string | undefined {
  const remote = config.get(`branch.${branch}.remote`);
  const [merge] = config.getAll(`branch.${branch}.merge`);
  if (!remote || !merge) return undefined;
  if (remote === ".") return merge.startsWith("refs/") ? merge : `refs/heads/${merge}`;
  return mapRef(config.getAll(`remote.${remote}.fetch`), merge);
}

/** The ref that follows where `git push` would send a branch. */
export function pushTargetOf(config: Config, branch: string): string | undefined {
  const remote =
    config.get(`branch.${branch}.pushRemote`) ??
    config.get("remote.pushDefault") ??
    config.get(`branch.${branch}.remote`) ??
    "origin";
  const tracking = (name: string | undefined): string | undefined =>
    name && mapRef(config.getAll(`remote.${remote}.fetch`), name);
  const refspecs = config.getAll(`remote.${remote}.push`);
  if (refspecs.length > 0) return tracking(mapRef(refspecs, `refs/heads/${branch}`));
  const policy = config.get("push.default") ?? "simple";
  const [sameName, upstream] = [tracking(`refs/heads/${branch}`), upstreamOf(config, branch)];
  if (policy === "upstream" || policy === "tracking") return upstream;
  return policy === "nothing" || (policy === "simple" && sameName !== upstream) ? undefined : sameName;
}

/** Where the first refspec that covers a name sends it. */
function mapRef(refspecs: readonly string[], name: string): string | undefined {
  for (const refspec of refspecs) {
    const [source, destination] = refspec.replace(/^\+/, "").split(":");
    if (!destination) continue;
    if (source === name) return destination;
    const [before, after] = source.split("*");
    if (after !== undefined && name.startsWith(before) && name.slice(before.length).endsWith(after)) {
      return destination.replace("*", () => name.slice(before.length, name.length - after.length));
    }
  }
  return undefined;
}
