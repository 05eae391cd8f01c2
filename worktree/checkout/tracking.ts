// Which branch a new one follows: https://git-scm.com/docs/git-config#Documentation/git-config.txt-branchautoSetupMerge
import { type Config, parseBoolean } from "../../lib/config/config.js";
import { GitError } from "../../lib/errors.js";
import { mapRef, unmapRef } from "../../refs/refspec.js";
import { editConfig } from "../../repo/edit-config.js";
import type { Repo } from "../../repo/repo.js";
import { configuredRefspecs } from "../../repo/upstream.js";

/** A branch's `remote` and `merge` settings. */
export interface Upstream {
  readonly remote: string;
  readonly merge: readonly string[];
}

/** The one remote-tracking ref for a branch of this name, if there is one. */
export async function guessRemoteBranch({ config, refs }: Repo, name: string): Promise<string | undefined> {
  if (config.getBoolean("checkout.guess") === false) return undefined;
  const found = new Map<string, string>();
  for (const remote of config.subsections("remote")) {
    const ref = mapRef(configuredRefspecs(config, remote, "fetch"), `refs/heads/${name}`);
    if (ref && (await refs.follow(ref)).id) found.set(remote, ref);
  }
  if (found.size < 2) return [...found.values()][0];
  const preferred = found.get(config.get("checkout.defaultRemote") ?? "");
  if (preferred) return preferred;
  const remotes = [...found.keys()].join(", ");
  throw new GitError("AMBIGUOUS_REVISION", `'${name}' is a branch of ${remotes}; set checkout.defaultRemote`);
}

/** What a branch that starts from the ref `start` is to follow. */
export function upstreamFor(config: Config, branch: string, start: string): Upstream | undefined {
  const policy = config.get("branch.autoSetupMerge") ?? "true";
  const isLocal = start.startsWith("refs/heads/");
  if (policy === "inherit") {
    const section = `branch.${start.slice("refs/heads/".length)}`;
    const [remote, merge] = [config.get(`${section}.remote`), config.getAll(`${section}.merge`)];
    return isLocal && remote && merge.length > 0 ? { remote, merge } : undefined;
  }
  if (parseBoolean(policy) === false) return undefined;
  const [upstream, other] = fetchedInto(config, start);
  if (other) {
    const remotes = `${upstream.remote} and ${other.remote}`;
    throw new GitError("BAD_CONFIG", `cannot tell what '${branch}' is to follow: ${remotes} both fetch into ${start}`);
  }
  if (policy === "simple") return upstream?.merge[0] === `refs/heads/${branch}` ? upstream : undefined;
  return upstream ?? (policy === "always" && isLocal ? { remote: ".", merge: [start] } : undefined);
}

export async function setUpstream(repo: Repo, branch: string, { remote, merge }: Upstream): Promise<void> {
  const rebases = ["always", remote === "." ? "local" : "remote"].includes(
    repo.config.get("branch.autoSetupRebase") ?? "",
  );
  await editConfig(repo, (config) => {
    config.set(`branch.${branch}.remote`, remote);
    config.set(`branch.${branch}.merge`, merge);
    if (rebases) config.set(`branch.${branch}.rebase`, true);
  });
}

function fetchedInto(config: Config, ref: string): Upstream[] {
  return config.subsections("remote").flatMap((remote) => {
    const [source] = unmapRef(configuredRefspecs(config, remote, "fetch"), ref);
    return source ? [{ remote, merge: [source] }] : [];
  });
}
