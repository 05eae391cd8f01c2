// The public functions that write the files of a commit.

import type { ExtractOptions, ExtractSummary } from "../archive/extract/extract.js";
import { extract as extractTree } from "../archive/extract/extract.js";
import type { Repository } from "./repository.js";
import { opened } from "./repository.js";

export type { ExtractOptions, ExtractSummary };

/** Writes the files that `archive` would hold into a folder, with modes and symlinks: all of them, or none. */
export async function extract(repo: Repository, folder: string, options: ExtractOptions = {}): Promise<ExtractSummary> {
  const inner = opened(repo, options);
  return extractTree(inner, options.fs ?? inner.outputFs ?? inner.context.fs, folder, options);
}
