// The public functions that `gitbale/node` loads with itself: the main job, and those that answer without a promise.

import { archive as archiveTree } from "../../archive/archive.js";
import type { Archive } from "../../archive/archive-output.js";
import type { ArchiveOptions } from "../../archive/options.js";
import type { ObjectType } from "../../odb/objects/object.js";
import { hashObject as idOfObject } from "../../odb/write-object.js";
import { isRefPath } from "../../refs/ref-name.js";
import { OUTPUT_NAMES, TREE_NAMES, WORK_NAMES } from "../options/names.js";
import { opened, type Repository } from "../repository.js";

/** Archives a commit or a tree as `git archive` does. A bad revision, pathspec or name rejects here, before any byte. */
export async function archive(repo: Repository, options: ArchiveOptions = {}): Promise<Archive> {
  return archiveTree(opened(repo, options, { ...WORK_NAMES, ...OUTPUT_NAMES, ...TREE_NAMES }), options);
}

/** The id that an object would have in this repository. Nothing is written. */
export function hashObject(repo: Repository, type: ObjectType, data: Uint8Array): string {
  return idOfObject(opened(repo).objects, type, data);
}

/** Whether a ref can have this full name: it passes `git check-ref-format` and is under `refs/`, or is one like HEAD. */
export function isValidRefName(name: string): boolean {
  return isRefPath(name);
}
