// The writing side, which `gitbale` and `gitbale/node` both export. These are functions, so that a bundler can drop them.
export type { ConfigEditor, ConfigValue } from "../lib/config-editor.js";
export type { Identity } from "../lib/identity.js";
export { MemoryBackend } from "../odb/memory-backend.js";
export type { ReflogOptions } from "../refs/ref-files.js";
export type { RefUpdate, UpdateRefOptions } from "../refs/transaction.js";
export type { OpenBundleOptions } from "../repo/open-bundle.js";
export { hashObject, type WriteBlobOptions, writeBlob } from "../repo/write/blobs.js";
export { type NewCommit, type NewTag, writeCommit, writeTag, writeTree } from "../repo/write/builders.js";
export { type CreateBundleOptions, createBundle } from "../repo/write/create-bundle.js";
export { type EditConfigOptions, editConfig } from "../repo/write/edit-config.js";
export type { InitOptions } from "../repo/write/init.js";
export {
  type IndexPackOptions,
  indexPack,
  type WritePackOptions,
  type WrittenPack,
  writePack,
} from "../repo/write/packs.js";
export { isValidRefName, packRefs, renameRef, setSymbolicRef } from "../repo/write/refs.js";
export { type CreateTagOptions, createTag } from "../repo/write/tags.js";
export { type CommitOptions, commit } from "../worktree/write/commit.js";
export { editIndex } from "../worktree/write/edit-index.js";
export type { IndexEditor, NewIndexEntry } from "../worktree/write/index-editor.js";
export { type StageOptions, stage } from "../worktree/write/stage.js";
