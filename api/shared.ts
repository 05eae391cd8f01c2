// What `gitbale` and `gitbale/node` both export, unchanged.
export type { Archive, ArchiveSummary } from "../archive/archive-output.js";
export type { SkippedFile } from "../archive/entry.js";
export {
  type AddedFile,
  ARCHIVE_FORMATS,
  type ArchiveFormat,
  type ArchiveOptions,
  type ArchiveProgress,
  type OutputOptions,
  type SnapshotOptions,
} from "../archive/options.js";
export type { ChangeReason, VerifyOptions, VerifyResult } from "../archive/verify/report.js";
export type { DiffFile } from "../diff/file-pair.js";
export type { Hunk, HunkLine } from "../diff/patch/hunks.js";
export type { MergeBasesOptions } from "../history/merge-bases.js";
export type { CreateTagOptions } from "../history/tags.js";
export type { WalkCommitsOptions, WalkedCommit } from "../history/walk.js";
export type { NewCommit, NewTag } from "../history/write-commit.js";
export { MemoryFileSystem } from "../hosts/memory.js";
export { PromisesFileSystem } from "../hosts/promises/promises.js";
export type { PromisesApi } from "../hosts/promises/promises-api.js";
export type { IndexEntry, IndexStat } from "../index/index-entry.js";
export type { Index } from "../index/read-index.js";
export type { Awaitable } from "../lib/async.js";
export type { Config } from "../lib/config/config.js";
export type { ConfigEditor, ConfigValue } from "../lib/config/config-editor.js";
export type { ConfigEntry } from "../lib/config/config-syntax.js";
export { type ErrorCode, GitError, printable } from "../lib/errors.js";
export type {
  DirectoryEntry,
  FileKind,
  FileStat,
  FileSystem,
  FileWriter,
  OpenFile,
  WritableFileSystem,
} from "../lib/fs/file-system.js";
export type { Identity } from "../lib/identity.js";
export { DEFAULT_LIMITS, type Limits } from "../lib/limits.js";
export type { ObjectFormat } from "../lib/object-id.js";
export type { Progress } from "../lib/progress.js";
export type { Signature } from "../lib/signature.js";
export type { ByteSource } from "../lib/streams.js";
export { decodeText, encodeText } from "../lib/text.js";
export type { Warning, WarningCode } from "../lib/warnings.js";
export type { CreateBundleOptions } from "../maintain/create-bundle.js";
export type { FsckFinding } from "../maintain/fsck/findings.js";
export type { FsckOptions, FsckResult } from "../maintain/fsck/fsck.js";
export type { WritePackOptions } from "../maintain/packs.js";
export type {
  AbortOptions,
  CherryPickOptions,
  MergeOptions,
  MergeResult,
  RevertOptions,
} from "../merge/apply/options.js";
export type { ConflictKind, FileVersion, MergeConflict, MergedTrees } from "../merge/conflict.js";
export type { MergeTreesOptions } from "../merge/merge-options.js";
export type { ContinueRebaseOptions, RebaseOptions, RebaseResult } from "../merge/rebase/options.js";
export type { ObjectBackend } from "../odb/backend.js";
export { MemoryBackend } from "../odb/memory-backend.js";
export type { Commit } from "../odb/objects/commit.js";
export type { GitObject, ObjectHeader, ObjectType } from "../odb/objects/object.js";
export type { Tag } from "../odb/objects/tag.js";
export type { TreeEntry } from "../odb/objects/tree.js";
export type { IndexPackOptions, WrittenPack } from "../odb/pack/store-pack.js";
export type { WriteBlobOptions } from "../odb/write-blob.js";
export type { Ref } from "../refs/ref-database.js";
export type { ReflogEntry, ReflogOptions } from "../refs/reflog.js";
export type { RefUpdate, UpdateRefOptions } from "../refs/transaction.js";
export type { UpdatedSubmodule } from "../remote/clone/submodules.js";
export type { FetchedRef } from "../remote/fetch/ref-changes.js";
export type { AddRemoteOptions, Remote } from "../remote/fetch/remotes.js";
export type { RemoteRefs } from "../remote/list-remote.js";
export type { Credentials, RemoteProgress } from "../remote/options.js";
export type { RemoteRef } from "../remote/protocol/advertisement.js";
export type { PushedRef, PushOptions, PushRejection, RefusedRef } from "../remote/push/options.js";
export type { RepositoryOptions, Workers } from "../repo/context.js";
export type { EditConfigOptions } from "../repo/edit-config.js";
export type { InitOptions } from "../repo/init.js";
export type { WalkedEntry, WalkTreeOptions } from "../repo/trees/tree-walk.js";
export type { Change, ChangeStats, ChangeStatus } from "../worktree/diff/change.js";
export type { DiffOptions, HunkOptions, PatchOptions } from "../worktree/diff/options.js";
export type { RenameStatusEntry, RenameStatusOptions } from "../worktree/diff/status-renames.js";
export type { InspectOptions, RepositoryInfo } from "../worktree/inspect.js";
export type { ListFilesOptions, ListFilesResult } from "../worktree/list-files.js";
export type { CommitOptions } from "../worktree/staging/commit.js";
export type { IndexEditor, NewIndexEntry } from "../worktree/staging/index-editor.js";
export type { StageOptions } from "../worktree/staging/stage.js";
export type { StatusCode, StatusEntry, StatusOptions } from "../worktree/status.js";
export * from "./archiving.js";
export * from "./checking-out.js";
export * from "./loading/at-once.js";
export * from "./merging/operations.js";
export type { ObjectStore } from "./object-store.js";
export type { OpenBundleOptions } from "./opening.js";
export * from "./reading.js";
export type { RefStore } from "./ref-store.js";
export type { ListRemoteOptions, OpenRemoteOptions, RemoteOptions } from "./remotes.js";
export type { Repository } from "./repository.js";
export * from "./syncing/named-remotes.js";
export type { CloneOptions, FetchRemoteOptions, UpdateSubmodulesOptions } from "./syncing/transfers.js";
export * from "./writing.js";
