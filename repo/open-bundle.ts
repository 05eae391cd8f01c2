// A bundle as a read-only repository. Its pack is read in place, through an index that is built in memory.

import { LF } from "../lib/bytes.js";
import type { Config } from "../lib/config/config.js";
import { GitError, within } from "../lib/errors.js";
import { canonicalPath, type FileSystem, kindAt } from "../lib/fs/file-system.js";
import { withoutWriting } from "../lib/fs/file-system-views.js";
import { joinNative, splitPathList } from "../lib/fs/native-path.js";
import { join } from "../lib/fs/path.js";
import { enforce } from "../lib/limits.js";
import { nameSome } from "../lib/warnings.js";
import type { Backend, ReadHints, StoredObject } from "../odb/backend.js";
import { BackendList } from "../odb/backend-list.js";
import { BUNDLE_SNIFF_SIZE, type BundleHeader, looksLikeBundle, parseBundleHeader } from "../odb/bundle-header.js";
import { ObjectDatabase } from "../odb/object-database.js";
import { ObjectDirectory } from "../odb/object-directory.js";
import type { ObjectHeader } from "../odb/objects/object.js";
import { indexEntries } from "../odb/pack/indexing/pack-indexer.js";
import type { PackFile } from "../odb/pack/pack-files.js";
import type { PackProgressOptions } from "../odb/pack/pack-writer.js";
import { ListedRefs } from "../refs/listed-refs.js";
import { RefDatabase, type RefSettings } from "../refs/ref-database.js";
import { loadConfig } from "./config-levels.js";
import { type Context, createContext, type Platform, type RepositoryOptions } from "./context.js";
import { openIn } from "./open.js";
import type { Repo } from "./repo.js";
import { joinStores } from "./repo.js";

export interface BundleOpening extends Omit<RepositoryOptions, "gitDir" | "workTree">, PackProgressOptions {
  /** The objects that the bundle builds on. */
  base?: ObjectDatabase;
}

const FIRST_READ = 16 * 1024;

export async function openBundleWith(platform: Platform, path: string, options: BundleOpening): Promise<Repo> {
  const context = await createContext(platform, path, options);
  return openBundleIn(context, await canonicalPath(context.fs, path), options);
}

/** Opens a bundle where `path` or the git directory is one, and else a repository. */
export async function openEither(
  platform: Platform,
  path: string,
  options: RepositoryOptions & BundleOpening,
): Promise<Repo> {
  const context = await createContext(platform, path, options);
  const { fs, env } = context;
  const gitDir = options.gitDir ?? env?.GIT_DIR;
  const place = await canonicalPath(fs, gitDir ? joinNative(await canonicalPath(fs, path), gitDir) : path);
  return (await isBundle(fs, place)) ? openBundleIn(context, place, options) : openIn(context, path, options);
}

export async function isBundle(fs: FileSystem, path: string): Promise<boolean> {
  const file = (await kindAt(fs, path)) === "file" ? await fs.open(path) : undefined;
  try {
    return file !== undefined && looksLikeBundle(await file.read(0, Math.min(file.stat.size, BUNDLE_SNIFF_SIZE)));
  } finally {
    await file?.close();
  }
}

export async function openBundleIn(given: Context, path: string, options: Omit<BundleOpening, "fs">): Promise<Repo> {
  const context = { ...given, fs: withoutWriting(given.fs) };
  const { files } = context;
  if ((await kindAt(context.fs, path)) !== "file") throw new GitError("NOT_A_REPOSITORY", `there is no file ${path}`);
  try {
    const file = files.file(path);
    const header = await readHeader(context, file);
    const objects = await openObjects(context, file, header, options);
    const listed = new ListedRefs(header.refs, context.warn);
    const readConfig = (): Promise<Config> => loadConfig(context, [], { gitDir: path, branch: async () => undefined });
    const config = await readConfig();
    const place = { gitDir: path, commonDir: path };
    const refs = new RefDatabase({
      ...place,
      host: context,
      format: header.objectFormat,
      openBackend: (): ListedRefs => listed,
      settings: (): RefSettings => ({ config, env: context.env, bare: true }),
      typeOf: async (id: string): Promise<string> => (await objects.header(id)).type,
    });
    const indexFile = join(path, "index");
    const stores = { ...place, context, workTree: null, subfolder: "", indexFile, objects, refs };
    return joinStores({ ...stores, outputFs: given.fs }, config, readConfig);
  } catch (error) {
    await files.close();
    throw within(`cannot open the bundle ${path}`, error);
  }
}

async function readHeader({ limits }: Context, file: PackFile): Promise<BundleHeader> {
  for (let length = FIRST_READ; ; length *= 4) {
    const bytes = await file.read(0, length);
    try {
      return parseBundleHeader(bytes);
    } catch (error) {
      // Only a fault in a last, unfinished line may go away with more bytes.
      const isUnfinished = error instanceof GitError && error.offset && !bytes.includes(LF, error.offset);
      if (!isUnfinished || bytes.length < length) throw error;
    }
    enforce(limits, "maxObjectSize", length * 4, "the size of its header");
  }
}

async function openObjects(
  context: Context,
  file: PackFile,
  { objectFormat: format, prerequisites, capabilities, length }: BundleHeader,
  options: Omit<BundleOpening, "fs">,
): Promise<ObjectDatabase> {
  const { base, signal, onProgress } = options;
  const { fs, files, env } = context;
  if (base && base.format !== format) {
    throw new GitError("INVALID_ARGUMENT", `it uses ${format}, and its base ${base.format}`);
  }
  const others = [...(options.backends ?? []), ...(base ? [asBackend(base.unreplaced())] : [])];
  const alternates = await Promise.all(
    splitPathList(file.path, env?.GIT_ALTERNATE_OBJECT_DIRECTORIES).map((path) => canonicalPath(fs, path)),
  );
  const directory =
    alternates.length > 0
      ? new ObjectDirectory(context, files, format, join(file.path, "objects"), alternates)
      : undefined;
  const sources = { host: context, format, files };
  const outside = new ObjectDatabase({ ...sources, backends: new BackendList(directory, others) });
  const { pack, missing } = await indexEntries(context, format, file, { start: length, signal, onProgress, outside });
  const filter = capabilities.find(([name]) => name === "filter")?.[1];
  if (missing.length > 0 && prerequisites.length === 0) {
    throw new GitError("CORRUPT_PACK", `it has deltas on objects that it lacks: ${nameSome(missing)}`);
  }
  const missingHint =
    prerequisites.length > 0
      ? `; the bundle holds only what came after its prerequisites (${nameSome(prerequisites.map(({ id }) => id))}), ` +
        "so name a repository that has them, with the option base or GIT_ALTERNATE_OBJECT_DIRECTORIES"
      : filter && `; the bundle was made with the filter ${filter}`;
  return new ObjectDatabase({ ...sources, backends: new BackendList(directory, [pack, ...others]), missingHint });
}

/** Without `write` and `close`: the store is only borrowed. */
function asBackend(store: ObjectDatabase): Backend {
  return {
    priority: 0,
    read: async (id: string, { streamAbove }: ReadHints): Promise<StoredObject | undefined> =>
      (await store.has(id)) ? store.load(id, { streamAbove }) : undefined,
    header: async (id: string): Promise<ObjectHeader | undefined> =>
      (await store.has(id)) ? store.header(id) : undefined,
    findByPrefix: (prefix: string): Promise<string[]> => store.findByPrefix(prefix),
  };
}
