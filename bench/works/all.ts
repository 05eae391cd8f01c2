import * as archives from "./archives.js";
import * as merges from "./merges.js";
import * as patches from "./patches.js";
import * as remotes from "./remotes.js";
import * as store from "./store.js";
import type { Work } from "./work.js";
import * as workingTree from "./working-tree.js";

/** Each work goes by the name under which it is exported. */
export const WORKS: ReadonlyMap<string, Work> = new Map(
  Object.entries({ ...archives, ...merges, ...patches, ...remotes, ...store, ...workingTree }),
);

/** The rows of docs/performance.md, by the repositories' names within the folder that `--published` is given. */
export const PUBLISHED: readonly string[] = [
  "linux:zip,tgz,tar,pure,status,remote",
  "git-shallow.git:zip,library,pure,chromium,tar,reproducible,remote,xdiff,shallowclone",
  "git.git:zip,diff,replay",
  "git:snapshot",
  "libgit2-shallow.git:zip",
  "libgit2.git:indexpack,fsck,bundle,clone,replay",
];
