// Resolves what a revision starts with: a ref, an id or a describe name.

import { GitError, hasCode } from "../../lib/errors.js";
import { hexLength, isId } from "../../lib/object-id.js";
import { expandRefName } from "../../refs/ref-name.js";
import type { Repo } from "../../repo/repo.js";
import type { Wanted } from "./short-id-choice.js";
import { chooseAmong } from "./short-id-choice.js";

export function unknownRevision(message: string): GitError {
  return new GitError("UNKNOWN_REVISION", message);
}

export async function resolveName(repo: Repo, name: string, wanted?: Wanted): Promise<string> {
  if (isId(name, repo.objectFormat)) return name.toLowerCase();
  const [ref, other] = await matchingRefs(repo, name);
  if (other && repo.config.getBoolean("core.warnAmbiguousRefs") !== false) {
    repo.context.warn("AMBIGUOUS_REF", `'${name}' is ambiguous; taking ${ref.name} over ${other.name}`);
  }
  if (ref) return ref.id;
  const described = /.-g([0-9a-f]{4,})$/i.exec(name)?.[1];
  const id = await resolveShortId(repo, described ?? name, described ? "commit" : wanted);
  if (id) return id;
  if (name !== "HEAD") throw unknownRevision(`unknown revision '${name}': no branch, tag or object has that name`);
  const branch = (await repo.refs.follow("HEAD")).name.replace("refs/heads/", "");
  // A server need not tell which branch its HEAD waits for.
  const reason =
    branch === "HEAD" ? "HEAD names no commit; is the repository empty?" : `the branch '${branch}' has no commits yet`;
  throw new GitError("NO_COMMITS", reason);
}

/** The refs that a short name can mean, in git's order. A broken one counts only if there is nothing else. */
export async function matchingRefs(repo: Repo, name: string): Promise<{ name: string; id: string }[]> {
  const found: { name: string; id: string }[] = [];
  let broken: GitError | undefined;
  for (const full of expandRefName(name)) {
    try {
      const { id } = await repo.refs.follow(full);
      if (id) found.push({ name: full, id });
    } catch (error) {
      if (!hasCode(error, "CORRUPT_REF")) throw error;
      broken ??= error;
    }
    // Nothing outranks HEAD, and most calls ask for it.
    if (name === "HEAD") break;
  }
  if (broken && found.length === 0) throw broken;
  if (broken) repo.context.warn("BROKEN_REF", broken.message);
  return found;
}

async function resolveShortId(repo: Repo, prefix: string, wanted?: Wanted): Promise<string | undefined> {
  if (!/^[0-9a-f]{4,}$/i.test(prefix) || prefix.length > hexLength(repo.objectFormat)) return undefined;
  await repo.origin?.objects?.fetchHistory();
  const ids = await repo.objects.findByPrefix(prefix);
  return ids.length < 2 ? ids[0] : chooseAmong(repo, prefix, ids, wanted);
}
