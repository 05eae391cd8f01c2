import { digest } from "../lib/codec/codec.js";
import { GitError, parsing } from "../lib/errors.js";
import { readFile } from "../lib/fs/file-system.js";
import { dirname, join } from "../lib/fs/path.js";
import type { Host } from "../lib/host.js";
import { HASHES, type ObjectFormat, zeroId } from "../lib/object-id.js";
import type { IndexEntry } from "./index-entry.js";
import { checkOrder, extensionOf, type IndexExtension, type IndexFile, parseIndex } from "./index-file.js";
import { mergeSplitIndex, sharedIndexId } from "./split-index.js";

/** The index, with a split one merged and a sparse one expanded. */
export interface Index {
  /** Of the file's format. 2 where there is no file. */
  readonly version: 2 | 3 | 4;
  /** By path in byte order, then by stage. */
  readonly entries: readonly IndexEntry[];
  /** @internal */
  readonly extensions: readonly IndexExtension[];
  /**
   * When the file was written, where that is known. An entry that is not older may have changed unseen.
   * @internal
   */
  readonly mtimeMs: number | null;
}

/** Reads the index at `path`. No file means an empty index. Sparse folders are left for the caller to expand. */
export async function readIndexFile(host: Host, format: ObjectFormat, path: string, gitDir: string): Promise<Index> {
  // Taken first: a time that is too early only makes more entries be read.
  const mtimeMs = (await host.fs.stat(path))?.mtimeMs ?? null;
  const file = await readChecked(host, format, path);
  if (!file) return { version: 2, entries: [], extensions: [], mtimeMs };
  const link = extensionOf(file, "link");
  const sharedId = link && parsing(path, () => sharedIndexId(link, format));
  const isSplit = sharedId && sharedId !== zeroId(format);
  const shared = isSplit ? await readSharedIndex(host, format, sharedId, path, gitDir) : undefined;
  return parsing(path, () => {
    const entries = link && shared ? mergeSplitIndex(shared.entries, file.entries, link, format) : file.entries;
    checkOrder(entries);
    return { version: file.version, entries, extensions: file.extensions, mtimeMs };
  });
}

/** An index that GIT_INDEX_FILE names may be another repository's, and then its shared part lies beside it. */
async function readSharedIndex(
  host: Host,
  format: ObjectFormat,
  id: string,
  indexPath: string,
  gitDir: string,
): Promise<IndexFile> {
  const name = `sharedindex.${id}`;
  for (const path of new Set([join(gitDir, name), join(dirname(indexPath), name)])) {
    const shared = await readChecked(host, format, path);
    if (shared?.checksum === id) return shared;
    if (shared) throw new GitError("CORRUPT_INDEX", `${indexPath} is split, and ${path} holds another index`);
  }
  throw new GitError("CORRUPT_INDEX", `${indexPath} is split, and ${join(gitDir, name)} is missing`);
}

async function readChecked(host: Host, format: ObjectFormat, path: string): Promise<IndexFile | undefined> {
  const bytes = await readFile(host, path);
  if (!bytes) return undefined;
  const file = parsing(path, () => parseIndex(bytes, format));
  const content = bytes.subarray(0, -HASHES[format].size);
  if (file.checksum === zeroId(format) || file.checksum === digest(host.codec, format, content)) return file;
  throw new GitError("CORRUPT_INDEX", `${path} does not match its checksum`);
}
