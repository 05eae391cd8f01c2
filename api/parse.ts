// `gitbale/parse`: pure, synchronous parsers. Any input gives a value or a `GitError` with an offset.
export { type IndexFile, parseIndex } from "../index/index-file.js";
export { type ConfigEntry, parseConfig } from "../lib/config-syntax.js";
export { GitError } from "../lib/errors.js";
export { quotePath, unquotePath } from "../lib/quote.js";
export { type Commit, parseCommit, serializeCommit } from "../odb/commit.js";
export { type Delta, parseDelta } from "../odb/delta.js";
export { type PackIndexFile, parsePackIndex } from "../odb/pack-index-format.js";
export { parseTag, serializeTag, type Tag } from "../odb/tag.js";
export { parseTree, serializeTree, type TreeEntry } from "../odb/tree.js";
export { type PackedRefs, parsePackedRefs } from "../refs/packed-refs.js";
export { parseReflog, type ReflogEntry } from "../refs/reflog.js";
export { parseRevision, type Revision } from "../repo/revision-syntax.js";
export { type AttributesFile, parseAttributes } from "../worktree/attribute-syntax.js";
export { type IgnoreRule, parseIgnore } from "../worktree/ignore-syntax.js";
