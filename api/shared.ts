// What `gitbale` and `gitbale/node` both export, unchanged.
export { archive } from "../archive/archive.js";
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
export { snapshot } from "../archive/snapshot.js";
export { type VerifyOptions, type VerifyResult, verify } from "../archive/verify/verify.js";
export { MemoryFileSystem } from "../hosts/memory.js";
export { PromisesFileSystem } from "../hosts/promises.js";
export type { PromisesApi } from "../hosts/promises-api.js";
export type { IndexEntry, IndexStat } from "../index/index-entry.js";
export type { Index } from "../index/read-index.js";
export type { Awaitable } from "../lib/async.js";
export type { Config } from "../lib/config.js";
export type { ConfigEntry } from "../lib/config-syntax.js";
export { type ErrorCode, GitError, printable } from "../lib/errors.js";
export type {
  DirectoryEntry,
  FileKind,
  FileStat,
  FileSystem,
  FileWriter,
  OpenFile,
  WritableFileSystem,
} from "../lib/file-system.js";
export { DEFAULT_LIMITS, type Limits } from "../lib/limits.js";
export type { ObjectFormat } from "../lib/object-id.js";
export type { Progress } from "../lib/progress.js";
export type { Signature } from "../lib/signature.js";
export type { ByteSource } from "../lib/streams.js";
export { decodeText, encodeText } from "../lib/text.js";
export type { Warning, WarningCode } from "../lib/warnings.js";
export type { ObjectBackend } from "../odb/backend.js";
export type { Commit } from "../odb/commit.js";
export type { GitObject, ObjectHeader, ObjectType } from "../odb/object.js";
export type { ObjectStore } from "../odb/object-store.js";
export type { Tag } from "../odb/tag.js";
export type { TreeEntry } from "../odb/tree.js";
export type { Ref, RefStore } from "../refs/ref-store.js";
export type { ReflogEntry } from "../refs/reflog.js";
export type { RepositoryOptions } from "../repo/context.js";
export type { FsckFinding } from "../repo/fsck/findings.js";
export { type FsckOptions, type FsckResult, fsck } from "../repo/fsck/fsck.js";
export { type WalkCommitsOptions, type WalkedCommit, walkCommits } from "../repo/history.js";
export type { Repository } from "../repo/repository.js";
export { refNameOf } from "../repo/resolve-revision.js";
export { shortId } from "../repo/short-id.js";
export { type WalkedEntry, type WalkTreeOptions, walkTree } from "../repo/tree-walk.js";
export { type InspectOptions, inspect, type RepositoryInfo } from "../worktree/inspect.js";
export { type ListFilesOptions, type ListFilesResult, listFiles } from "../worktree/list-files.js";
export { type StatusCode, type StatusEntry, type StatusOptions, status } from "../worktree/status.js";
