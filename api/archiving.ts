// The public functions that archive a working tree and check an archive.

import type { Archive } from "../archive/archive-output.js";
import type { SnapshotOptions } from "../archive/options.js";
import { snapshot as archiveWorkTree } from "../archive/snapshot.js";
import type { VerifyOptions, VerifyResult } from "../archive/verify/report.js";
import { verify as verifyArchive } from "../archive/verify/verify.js";
import type { ByteSource } from "../lib/streams.js";
import { OUTPUT_NAMES, TREE_NAMES, WORK_NAMES } from "./options/names.js";
import type { Repository } from "./repository.js";
import { opened } from "./repository.js";

/** Archives the whole working tree as it is on disk, less what is ignored; or with `staged`, the index. */
export async function snapshot(repo: Repository, options: SnapshotOptions = {}): Promise<Archive> {
  const inner = opened(repo, options, {
    ...WORK_NAMES,
    ...OUTPUT_NAMES,
    staged: 1,
    maxFileSize: 1,
    paths: 1,
    subfolder: 1,
    recurseSubmodules: 1,
    lfs: 1,
  });
  return archiveWorkTree(inner, options);
}

/** Checks whether a ZIP, tar or tar.gz, whoever made it, holds exactly what a commit archives to. It extracts nothing. */
export async function verify(repo: Repository, input: ByteSource, options: VerifyOptions = {}): Promise<VerifyResult> {
  const inner = opened(repo, options, {
    ...WORK_NAMES,
    ...TREE_NAMES,
    prefix: 1,
    reproducible: 1,
    onProgress: 1,
    asCheckout: 1,
    tolerate: 1,
    expect: 1,
    allowMissing: 1,
    diff: 1,
  });
  return verifyArchive(inner, input, options);
}
