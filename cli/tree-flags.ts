// What `archive` and `verify` share: the flags that decide which files a commit archives to.
import type { ArchiveOptions } from "../api/node.js";
import type { Arguments, Flags } from "./arguments.js";

export const TREE_FLAGS: Flags = {
  "--worktree-attributes": "take .gitattributes from the working tree",
  "--recurse-submodules": "include submodules, at the commits that the tree records",
  "--lfs": "replace Git LFS pointers with their content",
  "--since=<rev>": "only the files added or changed since <rev>",
};

export function readTreeFlags(args: Arguments): ArchiveOptions {
  return {
    worktreeAttributes: args.has("worktree-attributes"),
    recurseSubmodules: args.has("recurse-submodules"),
    lfs: args.has("lfs"),
    since: args.value("since"),
  };
}
