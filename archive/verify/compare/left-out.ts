// Files that the commit has and its archive does not. In a tarball they look generated, but are not.
import { Mode } from "../../../lib/file-mode.js";
import { below, folderOf, normalize } from "../../../lib/fs/path.js";
import { looseSpelling } from "../../../lib/fs/safe-names.js";
import type { Repo } from "../../../repo/repo.js";
import { scoped } from "../../../repo/scoped-repository.js";
import { WalkBudget } from "../../../repo/trees/tree-reader.js";
import { Pathspec } from "../../../worktree/rules/pathspec.js";
import { ArchivedTree, type Walk } from "../../sources/archived-tree.js";
import { revisionFor } from "../../sources/default-tree.js";
import { type Selection, TreeListing } from "../../sources/tree-listing.js";
import type { VerifyOptions } from "../report.js";

/**
 * The commit's files that some disk takes for one of `paths`, whatever `export-ignore` and `since` say. Only the folders
 * on the way are read, since the rest may be far away, or in a submodule that is not here.
 */
export async function committedAmong(given: Repo, options: VerifyOptions, paths: readonly string[]): Promise<string[]> {
  const repo = scoped(given, { onWarning: () => undefined });
  const subfolder = normalize(options.subfolder ?? "");
  const files = new Set(paths.map((path) => looseSpelling(below(subfolder, path))));
  const folders = new Set([""]);
  for (const file of files) for (let at = folderOf(file); !folders.has(at); at = folderOf(at)) folders.add(at);

  const compared = new Pathspec(repo, options.paths, subfolder);
  const { attributeNames } = compared;
  const pathspec: Selection["pathspec"] = {
    attributeNames,
    selects: (path, ...rest) => files.has(looseSpelling(path)) && compared.selects(path, ...rest),
    maySelectIn: (folder) => folders.has(looseSpelling(folder.slice(0, -1))) && compared.maySelectIn(folder),
    prunesIn: () => true,
  };
  const walk: Walk = {
    options,
    budget: new WalkBudget(repo.context.limits),
    attributeNames,
    unconverted: { filtered: [], pointers: [] },
    formatters: [],
    remoteTrees: [],
  };
  const tree = await ArchivedTree.open(walk, repo, revisionFor(repo, options.rev));
  const selection = { pathspec, subfolder: subfolder && `${subfolder}/`, keepsIgnored: true };
  const { entries } = await TreeListing.of(walk, selection, tree);
  return entries.flatMap(({ path, mode }) => (mode === Mode.tree ? [] : path));
}
