import { Mode } from "../../lib/file-mode.js";
import { join } from "../../lib/fs/path.js";
import type { ObjectType } from "../../odb/objects/object.js";
import { readExtendedIndex } from "../../repo/full-index.js";
import type { Repo } from "../../repo/repo.js";
import type { Findings } from "./findings.js";

/** An object that must be there, and who says so. */
export interface Need {
  readonly id: string;
  /** `undefined` where any type will do. */
  readonly type: ObjectType | undefined;
  readonly by: string;
}

/** What refs, reflogs, the HEAD of each worktree and the index name. Broken ones become findings. */
export async function findRoots(repo: Repo, findings: Findings): Promise<Need[]> {
  const { refs, context } = repo;
  const roots: Need[] = [];
  const stored = (await findings.attempt("ref", () => refs.listStored("refs/"))) ?? new Map();
  const worktrees = (await context.fs.readDirectory(join(repo.commonDir, "worktrees"))) ?? [];
  const heads = [
    repo.gitDir === repo.commonDir ? "HEAD" : "main-worktree/HEAD",
    ...worktrees.map(({ name }) => `worktrees/${name}/HEAD`),
  ];
  for (const name of [...heads, ...stored.keys()]) {
    if (stored.has(name) && !stored.get(name))
      findings.add("ref", `${name} has an invalid name, or holds neither an id nor the name of a ref`);
    else await findings.attempt("ref", () => addRef(repo, name, roots));
  }
  const index = await findings.attempt("index", () => readExtendedIndex(repo));
  for (const { id, path, mode, intentToAdd } of index?.entries ?? []) {
    if (mode !== Mode.gitlink && !intentToAdd) roots.push({ id, type: "blob", by: `'${path}' in the index` });
  }
  return roots;
}

async function addRef({ refs }: Repo, name: string, roots: Need[]): Promise<void> {
  const { id } = await refs.follow(name);
  if (id) roots.push({ id, type: /^refs\/heads\/|^(?!refs\/)/.test(name) ? "commit" : undefined, by: name });
  const logged = new Set((await refs.log(name)).flatMap(({ oldId, newId }) => [oldId, newId]));
  for (const each of logged)
    if (!/^0+$/.test(each)) roots.push({ id: each, type: undefined, by: `the reflog of ${name}` });
}
