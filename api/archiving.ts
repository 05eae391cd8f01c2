// The public functions that make and check archives.

import { archive as archiveTree } from "../archive/archive.js";
import type { Archive } from "../archive/archive-output.js";
import type { ArchiveOptions, SnapshotOptions } from "../archive/options.js";
import { snapshot as archiveWorkTree } from "../archive/snapshot.js";
import type { VerifyOptions, VerifyResult } from "../archive/verify/verify.js";
import { verify as verifyArchive } from "../archive/verify/verify.js";
import type { ByteSource } from "../lib/streams.js";
import type { Repository } from "./repository.js";
import { opened } from "./repository.js";

/** Archives a commit or a tree as `git archive` does. A bad revision, pathspec or name rejects here, before any byte. */
export async function archive(repo: Repository, options: ArchiveOptions = {}): Promise<Archive> {
  return archiveTree(opened(repo, options), options);
}

/** Archives the whole working tree as it is on disk, less what is ignored; or with `staged`, the index. */
export async function snapshot(repo: Repository, options: SnapshotOptions = {}): Promise<Archive> {
  return archiveWorkTree(opened(repo, options), options);
}

/** Checks whether a ZIP, tar or tar.gz, whoever made it, holds exactly what a commit archives to. It extracts nothing. */
export async function verify(repo: Repository, input: ByteSource, options: VerifyOptions = {}): Promise<VerifyResult> {
  return verifyArchive(opened(repo, options), input, options);
}
