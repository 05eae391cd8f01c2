// The public functions that write. They are no methods, so that a bundler can drop them.

import type { CreateTagOptions } from "../history/tags.js";
import { createTag as makeTag } from "../history/tags.js";
import type { NewCommit, NewTag } from "../history/write-commit.js";
import { writeCommit as storeCommit, writeTag as storeTag } from "../history/write-commit.js";
import type { Awaitable } from "../lib/async.js";
import type { Bytes } from "../lib/bytes.js";
import type { ConfigEditor } from "../lib/config/config-editor.js";
import type { ByteSource } from "../lib/streams.js";
import type { CreateBundleOptions } from "../maintain/create-bundle.js";
import { createBundle as bundleRefs } from "../maintain/create-bundle.js";
import type { WritePackOptions } from "../maintain/packs.js";
import { writePack as packHistory } from "../maintain/packs.js";
import type { TreeEntry } from "../odb/objects/tree.js";
import type { IndexPackOptions, WrittenPack } from "../odb/pack/store-pack.js";
import { indexPack as receivePack } from "../odb/pack/store-pack.js";
import { peelIfPresent } from "../odb/peel.js";
import type { WriteBlobOptions } from "../odb/write-blob.js";
import { writeBlob as storeBlob } from "../odb/write-blob.js";
import { writeTree as storeTree } from "../odb/write-tree.js";
import { packRefs as gatherRefs } from "../refs/pack-refs.js";
import type { ReflogOptions } from "../refs/reflog.js";
import { setSymbolicRef as pointRef } from "../refs/symbolic-ref.js";
import type { EditConfigOptions } from "../repo/edit-config.js";
import { editConfig as changeConfig } from "../repo/edit-config.js";
import { renameRef as moveRef } from "../repo/refs/branches.js";
import { unreplaced } from "../repo/repo.js";
import type { CommitOptions } from "../worktree/staging/commit.js";
import { commit as commitIndex } from "../worktree/staging/commit.js";
import { changeIndex } from "../worktree/staging/edit-index.js";
import type { IndexEditor } from "../worktree/staging/index-editor.js";
import type { StageOptions } from "../worktree/staging/stage.js";
import { stage as stagePaths } from "../worktree/staging/stage.js";
import { PROGRESS_NAMES, REFLOG_NAMES } from "./options/names.js";
import type { Repository } from "./repository.js";
import { changing, opened } from "./repository.js";
import { keepsSecondIds, refuseNewObjects } from "./running-writes.js";

/** Stores a blob of any size in bounded memory, and returns its id. */
export async function writeBlob(repo: Repository, source: ByteSource, options: WriteBlobOptions = {}): Promise<string> {
  return changing(repo, options, (inner) => storeBlob(inner.objects, source, options), { size: 1 });
}

/** Stores a tree of these entries, given in any order, and returns its id. What they name must exist. */
export async function writeTree(repo: Repository, entries: Iterable<Omit<TreeEntry, "storedMode">>): Promise<string> {
  return changing(repo, {}, (inner) => storeTree(inner.objects, entries));
}

/** Stores a commit and returns its id, as `git commit-tree` does. No ref moves. */
export async function writeCommit(repo: Repository, commit: NewCommit): Promise<string> {
  return changing(repo, commit, (inner) => storeCommit(inner, commit), {
    tree: 1,
    parents: 1,
    message: 1,
    author: 1,
    committer: 1,
  });
}

/** Stores an annotated tag and returns its id, as `git mktag` does. `createTag` also makes the ref. */
export async function writeTag(repo: Repository, tag: NewTag): Promise<string> {
  return changing(repo, tag, (inner) => storeTag(inner, tag), { object: 1, name: 1, message: 1, tagger: 1 });
}

/** Makes `refs/tags/<name>`, as `git tag` does, and returns the id that it holds. */
export async function createTag(repo: Repository, name: string, options: CreateTagOptions = {}): Promise<string> {
  return changing(repo, options, (inner) => makeTag(inner, name, options), { rev: 1, message: 1, tagger: 1, force: 1 });
}

/** Makes `name` point to the ref `target`, which need not exist yet. As in git, only a `message` makes a log entry. */
export async function setSymbolicRef(
  repo: Repository,
  name: string,
  target: string,
  options: ReflogOptions = {},
): Promise<void> {
  return changing(repo, options, (inner) => pointRef(inner.refs, name, target, options), REFLOG_NAMES);
}

/** Renames a ref with its log. A branch takes along its config, and the HEAD of each worktree that is on it. */
export async function renameRef(
  repo: Repository,
  from: string,
  to: string,
  options: ReflogOptions = {},
): Promise<void> {
  return changing(repo, options, (inner) => moveRef(inner, from, to, options), REFLOG_NAMES);
}

/**
 * Moves the loose refs into `packed-refs`, as `git pack-refs --all` does. Symbolic and broken ones stay loose.
 * A stack of reftables becomes one table.
 */
export async function packRefs(repo: Repository): Promise<void> {
  return changing(repo, {}, (inner) => {
    const { refs, objects } = unreplaced(inner);
    return gatherRefs(refs, (id) => peelIfPresent(objects, id));
  });
}

/** Makes any number of changes to a config file under one lock: all of them, or none if `edit` throws. */
export async function editConfig<T>(
  repo: Repository,
  edit: (config: ConfigEditor) => Awaitable<T>,
  options: EditConfigOptions = {},
): Promise<T> {
  return changing(
    repo,
    options,
    (inner, callOut) => changeConfig(inner, (config) => callOut(() => edit(config)), options),
    { file: 1 },
  );
}

/** Makes any number of changes to the index under one lock: all of them, or none if `edit` throws. */
export async function editIndex<T>(repo: Repository, edit: (index: IndexEditor) => Awaitable<T>): Promise<T> {
  return changing(repo, {}, (inner, callOut) =>
    changeIndex(inner, (index) => callOut(() => edit(index)), { runsCallerCode: true }),
  );
}

/** Stages the new, changed and deleted files that the pathspecs select, as `git add` does: all of them, or none. */
export async function stage(repo: Repository, paths: readonly string[], options: StageOptions = {}): Promise<void> {
  return changing(repo, options, (inner) => stagePaths(inner, paths, options), {
    ...PROGRESS_NAMES,
    force: 1,
    subfolder: 1,
  });
}

/** Commits the index and moves HEAD's branch, as `git commit` does without hooks. Returns the commit's id. */
export async function commit(repo: Repository, options: CommitOptions): Promise<string> {
  return changing(repo, options, (inner) => commitIndex(inner, options), {
    message: 1,
    author: 1,
    committer: 1,
    allowEmpty: 1,
  });
}

/** Writes a pack and its index, reusing stored entries and deltas. Nothing is removed. */
export async function writePack(repo: Repository, options: WritePackOptions = {}): Promise<WrittenPack> {
  return changing(repo, options, (inner) => packHistory(inner, options), {
    ...PROGRESS_NAMES,
    directory: 1,
    ids: 1,
    rev: 1,
    hide: 1,
  });
}

/**
 * Checks a pack, given as bytes or by its path, and stores it with an index. A thin pack is completed from the
 * repository, and of an object that comes twice one copy is kept.
 */
export async function indexPack(
  repo: Repository,
  source: ByteSource | string,
  options: IndexPackOptions = {},
): Promise<WrittenPack> {
  return changing(
    repo,
    options,
    (inner) => {
      if (options.directory === undefined && keepsSecondIds(inner)) refuseNewObjects();
      return receivePack(inner.objects, source, options);
    },
    { ...PROGRESS_NAMES, directory: 1 },
  );
}

/** A git bundle as a stream. A bad name, or nothing to carry, rejects before any byte. */
export async function createBundle(
  repo: Repository,
  options: CreateBundleOptions = {},
): Promise<ReadableStream<Bytes>> {
  return bundleRefs(opened(repo, options, { ...PROGRESS_NAMES, refs: 1, hide: 1 }), options);
}
