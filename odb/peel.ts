import { GitError } from "../lib/errors.js";
import type { ObjectDatabase } from "./object-database.js";
import { wrongType } from "./object-database.js";
import type { ObjectType } from "./objects/object.js";

/** Follows tags to the first object that is not one. */
export async function peelTags(objects: ObjectDatabase, start: string): Promise<{ id: string; type: ObjectType }> {
  // Only replace refs can close a loop.
  const passed = new Set<string>();
  for (let id = start; !passed.has(id); id = (await objects.readTag(id)).object) {
    const { type } = await objects.header(id);
    if (type !== "tag") return { id, type };
    passed.add(id);
  }
  throw new GitError("CORRUPT_OBJECT", `tag ${start} leads in a loop`);
}

/** Follows tags, and a commit to its tree, to an object of the wanted type. `name` stands for `start` in an error. */
export async function peel(objects: ObjectDatabase, start: string, wanted: ObjectType, name: string): Promise<string> {
  const { id, type } =
    wanted === "tag" ? { id: start, ...(await objects.header(start)) } : await peelTags(objects, start);
  if (type === wanted) return id;
  if (type === "commit" && wanted === "tree") return (await objects.readCommit(id)).tree;
  throw wrongType(`'${name}'`, type, wanted);
}

/** The id at the end of any tags, or `undefined` if `start` itself is missing. */
export async function peelIfPresent(objects: ObjectDatabase, start: string): Promise<string | undefined> {
  return (await objects.has(start)) ? (await peelTags(objects, start)).id : undefined;
}
