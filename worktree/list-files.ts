import type { IndexEntry } from "../index/index-entry.js";
import { readExtendedIndex } from "../repo/full-index.js";
import type { Repo } from "../repo/repo.js";
import { Pathspec } from "./rules/pathspec.js";
import { isListed, listUntracked } from "./untracked.js";
import { slashedPath, WorkTree } from "./work-tree.js";

/** Options of `listFiles`. */
export interface ListFilesOptions {
  /** Pathspecs that limit what is listed. */
  paths?: readonly string[];
  /** Lists this folder alone, and `paths` start from it. Default: the root. */
  subfolder?: string;
  /** Also reads the disk for the untracked files that are not ignored. */
  untracked?: boolean;
  /** With `untracked`, lists the ignored files among them too. */
  ignored?: boolean;
}

/** What `listFiles` finds. Paths start from the root, and are in byte order. */
export interface ListFilesResult {
  /** A conflict has an entry for each side. */
  readonly tracked: readonly IndexEntry[];
  /** A nested repository is one path that ends in a slash. */
  readonly untracked: readonly string[];
}

export async function listFiles(repo: Repo, options: ListFilesOptions = {}): Promise<ListFilesResult> {
  const pathspec = new Pathspec(repo, options.paths, options.subfolder);
  const index = await readExtendedIndex(repo);
  if (!options.untracked && pathspec.attributeNames.length === 0) {
    // This much needs no working tree.
    return { tracked: index.entries.filter((entry) => pathspec.selects(slashedPath(entry))), untracked: [] };
  }
  const tree = new WorkTree(repo, index);
  const selects = tree.selector(pathspec);
  const tracked: IndexEntry[] = [];
  for (const entry of index.entries) if (await selects(slashedPath(entry))) tracked.push(entry);
  if (!options.untracked) return { tracked, untracked: [] };
  const found = await listUntracked(tree, { pathspec, includeIgnored: options.ignored });
  return { tracked, untracked: found.filter((each) => isListed(tree, each)).map(({ path }) => path) };
}
