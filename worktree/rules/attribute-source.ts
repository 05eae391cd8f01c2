// A tree whose attribute files stand in for the working tree's: https://git-scm.com/docs/git-config#Documentation/git-config.txt-attrtree
import { resolveTree } from "../../history/revisions/resolve-revision.js";
import { hasCode, within } from "../../lib/errors.js";
import { Mode } from "../../lib/file-mode.js";
import type { Repo } from "../../repo/repo.js";
import { entryAt } from "../../repo/trees/tree-path.js";
import type { AttributeFile } from "./attributes.js";

/** Takes an attribute file's path from the root. */
export type AttributeReader = (name: string) => Promise<AttributeFile>;

/** Reads from the tree that `GIT_ATTR_SOURCE`, or else `attr.tree`, names. Git insists only on the former. */
export async function attributeSource(repo: Repo, demanded: string | undefined): Promise<AttributeReader | undefined> {
  const rev = demanded ?? repo.config.get("attr.tree");
  if (rev === undefined) return undefined;
  try {
    const tree = await resolveTree(repo, rev);
    return (name) => attributesInTree(repo, tree, name);
  } catch (error) {
    if (demanded !== undefined) throw within("GIT_ATTR_SOURCE", error);
    const codes = [
      "UNKNOWN_REVISION",
      "AMBIGUOUS_REVISION",
      "NO_COMMITS",
      "PATH_NOT_FOUND",
      "WRONG_OBJECT_TYPE",
    ] as const;
    if (!codes.some((code) => hasCode(error, code))) throw within("attr.tree", error);
    if (rev !== "") repo.context.warn("IGNORED_RULE", `ignoring attr.tree, since '${rev}' names no tree`);
    return undefined;
  }
}

export async function attributesInTree(repo: Repo, tree: string, name: string): Promise<AttributeFile> {
  const entry = await entryAt(repo.objects, tree, name);
  const isFile = entry && entry.mode !== Mode.tree && entry.mode !== Mode.gitlink;
  return { name, bytes: isFile ? await repo.objects.readBlob(entry.id) : undefined, inTree: true };
}
