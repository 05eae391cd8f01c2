import { GitError } from "../lib/errors.js";
import type { ObjectType } from "../odb/object.js";
import { wrongType } from "../odb/object-store.js";
import type { Repository } from "./repository.js";

/** Follows tags to the first object that is not one. */
export async function peelTags(repo: Repository, start: string): Promise<{ id: string; type: ObjectType }> {
  // Only replace refs can close a loop.
  const passed = new Set<string>();
  for (let id = start; !passed.has(id); id = (await repo.objects.readTag(id)).object) {
    const { type } = await repo.objects.header(id);
    if (type !== "tag") return { id, type };
    passed.add(id);
  }
  throw new GitError("CORRUPT_OBJECT", `tag ${start} leads in a loop`);
}

/** Follows tags, and a commit to its tree, to an object of the wanted type. `name` stands for `start` in an error. */
export async function peel(repo: Repository, start: string, wanted: ObjectType, name: string): Promise<string> {
  const { id, type } =
    wanted === "tag" ? { id: start, ...(await repo.objects.header(start)) } : await peelTags(repo, start);
  if (type === wanted) return id;
  if (type === "commit" && wanted === "tree") return (await repo.objects.readCommit(id)).tree;
  throw wrongType(`'${name}'`, type, wanted);
}
