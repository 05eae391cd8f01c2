import { throwIfAborted } from "../../lib/async.js";
import { fromHex } from "../../lib/bytes.js";
import { digest } from "../../lib/codec.js";
import { GitError, within } from "../../lib/errors.js";
import { canonicalPath } from "../../lib/file-system.js";
import { type PendingFile, type PendingFiles, writing } from "../../lib/lock-file.js";
import { checkId } from "../../lib/object-id.js";
import { dirname } from "../../lib/path.js";
import { type ByteSource, chunksOf } from "../../lib/streams.js";
import { nameSome } from "../../lib/warnings.js";
import { BackendList } from "../../odb/backend-list.js";
import { ObjectStore } from "../../odb/object-store.js";
import { PackIndexer } from "../../odb/pack-indexer.js";
import { type PackContents, type PackProgressOptions, PackWriter } from "../../odb/pack-writer.js";
import { serializePackIndex } from "../../odb/serialize-pack-index.js";
import { readOnly } from "../../odb/write-object.js";
import { checkCall } from "../check-call.js";
import { type Repository, unreplaced } from "../repository.js";
import { fileChunks } from "./blobs.js";
import { reachableObjects } from "./reachable.js";

/** Options of `indexPack`. */
export interface IndexPackOptions extends PackProgressOptions {
  /** Where the pack and its index go. Default: the repository's `objects/pack`. */
  directory?: string;
}

/** Options of `writePack`. */
export interface WritePackOptions extends IndexPackOptions {
  /** These very objects, without what they refer to. */
  ids?: Iterable<string>;
  /** These revisions and all that they reach. Default: "HEAD", unless `ids` is given. */
  rev?: string | readonly string[];
  /** Leaves out of `rev` what these commits reach, as `^rev` does. */
  hide?: string | readonly string[];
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

/** Writes a pack and its index, reusing stored entries and deltas. Nothing is removed. */
export async function writePack(repo: Repository, options: WritePackOptions = {}): Promise<WrittenPack> {
  checkCall(repo, options);
  const stored = unreplaced(repo);
  const folder = await packFolder(repo, options);
  const tips: string[] = [];
  for (const rev of [options.rev ?? (options.ids ? [] : "HEAD")].flat()) tips.push(await stored.resolve(rev));
  const { ids } = await reachableObjects(stored, tips, options.hide, options.signal);
  for (const id of options.ids ?? []) ids.add(checkId(id, repo.objectFormat));
  return writing(repo.context, (pending) => store(repo, pending, folder, new PackWriter(stored.objects, ids, options)));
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
  checkCall(repo, options);
  const { context, objectFormat } = repo;
  const objects = repo.objects.unreplaced();
  const folder = await packFolder(repo, options);
  const chunks =
    typeof source === "string" ? fileChunks(repo, await canonicalPath(context.fs, source)) : chunksOf(source);
  return writing(context, async (pending) => {
    const file = await receive(pending, folder, chunks, options.signal);
    try {
      const indexer = new PackIndexer(context, objectFormat, context.files.file(file.path), {
        ...options,
        outside: objects,
      });
      const found = await indexer.run();
      if (found.missing.length > 0) {
        throw new GitError("MISSING_OBJECT", `it has deltas on objects that are missing: ${nameSome(found.missing)}`);
      }
      const isComplete = found.borrowed.length === 0 && found.ids.length === found.entries.length;
      if (isComplete) return await install(repo, pending, file, found);
      const { directory, given } = objects.parts.backends;
      const both = new ObjectStore({ ...objects.parts, backends: new BackendList(directory, [found.pack, ...given]) });
      const ids = new Set([...found.ids, ...found.borrowed]);
      return await store(repo, pending, folder, new PackWriter(both, ids, { signal: options.signal }));
    } catch (error) {
      throw within(`cannot index ${typeof source === "string" ? source : "the pack"}`, error);
    } finally {
      await context.files.closeIdle();
    }
  });
}

function packFolder({ context, objects }: Repository, { directory }: IndexPackOptions): Promise<string> {
  context.files.checkOpen();
  return canonicalPath(context.fs, directory ?? `${objects.parts.backends.directory?.path ?? readOnly()}/pack`);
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
  repo: Repository,
  pending: PendingFiles,
  folder: string,
  writer: PackWriter,
): Promise<WrittenPack> {
  return install(repo, pending, await receive(pending, folder, writer.chunks()), writer);
}

/** The index comes last, since readers pass over a pack until it has one. */
async function install(
  repo: Repository,
  pending: PendingFiles,
  file: PendingFile,
  { entries, checksum }: PackContents,
): Promise<WrittenPack> {
  const { codec, files } = repo.context;
  const sorted = entries.toSorted((a, b) => (a.id < b.id ? -1 : 1));
  const content = serializePackIndex({ version: 2, entries: sorted, packChecksum: checksum, checksum: "" });
  const index = await pending.temporary(dirname(file.path), true);
  await index.write(content);
  await index.write(fromHex(digest(codec, repo.objectFormat, content)));
  await index.close();
  const stem = `${dirname(file.path)}/pack-${checksum}`;
  // Windows does not replace a file that is open.
  await files.closeIdle();
  await file.moveTo(`${stem}.pack`);
  await index.moveTo(`${stem}.idx`);
  await repo.objects.parts.backends.rescan();
  return { path: `${stem}.pack`, checksum, objects: entries.length };
}
