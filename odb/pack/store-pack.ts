// Puts a pack, written here or received, into an object directory.

import { throwIfAborted } from "../../lib/async.js";
import { fromHex } from "../../lib/bytes.js";
import { digest } from "../../lib/codec/codec.js";
import { GitError, within } from "../../lib/errors.js";
import { canonicalPath, fileChunks } from "../../lib/fs/file-system.js";
import { type PendingFile, type PendingFiles, writing } from "../../lib/fs/lock-file.js";
import { dirname } from "../../lib/fs/path.js";
import { type ByteSource, chunksOf } from "../../lib/streams.js";
import { nameSome } from "../../lib/warnings.js";
import type { ObjectDatabase } from "../object-database.js";
import { readOnly } from "../write-object.js";
import { indexEntries } from "./indexing/pack-indexer.js";
import type { ObjectListener } from "./indexing/pack-scan.js";
import { type PackProgressOptions, PackWriter } from "./pack-writer.js";
import { type IndexRows, rowsOf, writeIndexTables } from "./serialize-pack-index.js";

/** Options of `indexPack`. */
export interface IndexPackOptions extends PackProgressOptions {
  /** Where the pack and its index go. Default: the repository's `objects/pack`. */
  directory?: string;
}

/** A pack that has been written, with its index beside it. */
export interface WrittenPack {
  /** Of the `.pack` file, absolute. */
  readonly path: string;
  /** The checksum that ends it and names it. */
  readonly checksum: string;
  /** How many objects it holds. */
  readonly objects: number;
}

/** Writes these very objects as a pack with its index. */
export async function storePack(
  objects: ObjectDatabase,
  ids: ReadonlySet<string>,
  options: IndexPackOptions = {},
): Promise<WrittenPack> {
  const folder = await packFolder(objects, options);
  const writer = new PackWriter(objects.unreplaced(), ids, { signal: options.signal, onProgress: options.onProgress });
  return writing(objects.host, (pending) => store(objects, pending, folder, writer));
}

export async function indexPack(
  objects: ObjectDatabase,
  source: ByteSource | string,
  options: IndexPackOptions = {},
  onObject?: ObjectListener,
): Promise<WrittenPack> {
  const { host, format, files } = objects;
  const folder = await packFolder(objects, options);
  const chunks =
    typeof source === "string" ? fileChunks(host.fs, await canonicalPath(host.fs, source)) : chunksOf(source);
  return writing(host, async (pending) => {
    const file = await receive(pending, folder, chunks, options.signal);
    try {
      const outside = objects.unreplaced();
      const found = await indexEntries(host, format, files.file(file.path), { ...options, outside, onObject });
      if (found.missing.length > 0) {
        throw new GitError("MISSING_OBJECT", `it has deltas on objects that are missing: ${nameSome(found.missing)}`);
      }
      const isComplete = found.borrowed.length === 0 && found.table.count() === found.total;
      if (isComplete) return await install(objects, pending, file, found.table.rows(), found.checksum);
      const both = outside.withBackend(found.pack);
      const ids = new Set([...found.table.ids(), ...found.borrowed]);
      return await store(objects, pending, folder, new PackWriter(both, ids, { signal: options.signal }));
    } catch (error) {
      throw within(`cannot index ${typeof source === "string" ? source : "the pack"}`, error);
    } finally {
      await files.closeIdle();
    }
  });
}

function packFolder({ host, backends }: ObjectDatabase, { directory }: IndexPackOptions): Promise<string> {
  host.checkOpen();
  return canonicalPath(host.fs, directory ?? `${backends.directory?.path ?? readOnly()}/pack`);
}

async function receive(
  pending: PendingFiles,
  folder: string,
  chunks: AsyncIterable<Uint8Array>,
  signal?: AbortSignal,
): Promise<PendingFile> {
  const file = await pending.temporary(folder, true);
  for await (const chunk of chunks) {
    throwIfAborted(signal);
    await file.write(chunk);
  }
  await file.close();
  return file;
}

async function store(
  objects: ObjectDatabase,
  pending: PendingFiles,
  folder: string,
  writer: PackWriter,
): Promise<WrittenPack> {
  const file = await receive(pending, folder, writer.chunks());
  const sorted = writer.entries.toSorted((a, b) => (a.id < b.id ? -1 : 1));
  return install(objects, pending, file, rowsOf(sorted), writer.checksum);
}

/** The index comes last, since readers pass over a pack until it has one. */
async function install(
  objects: ObjectDatabase,
  pending: PendingFiles,
  file: PendingFile,
  rows: IndexRows,
  checksum: string,
): Promise<WrittenPack> {
  const { host, files } = objects;
  const content = writeIndexTables(2, rows).hex(checksum).finish();
  const index = await pending.temporary(dirname(file.path), true);
  await index.write(content);
  await index.write(fromHex(digest(host.codec, objects.format, content)));
  await index.close();
  const stem = `${dirname(file.path)}/pack-${checksum}`;
  // Windows does not replace a file that is open.
  await files.closeIdle();
  await file.moveTo(`${stem}.pack`);
  await index.moveTo(`${stem}.idx`);
  await objects.backends.rescan();
  return { path: `${stem}.pack`, checksum, objects: rows.count };
}
