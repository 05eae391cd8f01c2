import { Config } from "../lib/config/config.js";
import { GitError, hasCode } from "../lib/errors.js";
import { findingComposedNames } from "../lib/fs/composed-names.js";
import { canonicalPath } from "../lib/fs/file-system.js";
import { isWindowsPath, joinNative, looselyRelativeTo, splitPathList } from "../lib/fs/native-path.js";
import { join, relativeTo } from "../lib/fs/path.js";
import { isId } from "../lib/object-id.js";
import type { ObjectBackend } from "../odb/backend.js";
import { BackendList } from "../odb/backend-list.js";
import { ObjectDatabase } from "../odb/object-database.js";
import { ObjectDirectory } from "../odb/object-directory.js";
import { FileRefs } from "../refs/files/file-refs.js";
import type { RefBackend } from "../refs/ref-backend.js";
import { RefDatabase, type RefSettings } from "../refs/ref-database.js";
import { ReftableStack } from "../refs/reftable/reftable-stack.js";
import { loadConfig, readConfigFile } from "./config-levels.js";
import { type Context, createContext, type Environment, type Platform, type RepositoryOptions } from "./context.js";
import { discover, type Location, locateGitDir } from "./discovery.js";
import type { Repo } from "./repo.js";
import { joinStores } from "./repo.js";
import { readRepositoryFormat } from "./repository-format.js";
import { composesNames, spelledAsInHead } from "./trees/spelling.js";

/** What applies to the repository that the caller opened, and not to those inside it. */
interface Opening {
  /** The folder that it was opened from. */
  readonly start?: string;
  readonly workTree?: string;
  readonly env?: Environment;
  readonly backends?: readonly ObjectBackend[];
}

export async function openWith(platform: Platform, path: string, options: RepositoryOptions): Promise<Repo> {
  return openIn(await createContext(platform, path, options), path, options);
}

export async function openIn(context: Context, path: string, options: RepositoryOptions): Promise<Repo> {
  const { fs, env } = context;
  const start = await canonicalPath(fs, path);
  const gitDir = options.gitDir ?? (env?.GIT_DIR || undefined);
  let location =
    gitDir === undefined
      ? await discover(context, start)
      : await locateGitDir(context, joinNative(start, gitDir), start);
  if (!location) throw new GitError("NOT_A_REPOSITORY", `${gitDir} is not a git repository`);
  if (env?.GIT_COMMON_DIR)
    location = { ...location, commonDir: await canonicalPath(fs, joinNative(start, env.GIT_COMMON_DIR)) };
  const workTree = options.workTree ?? (env?.GIT_WORK_TREE || undefined);
  return openAt(context, location, { start, workTree, env, backends: options.backends });
}

export async function openAt(context: Context, location: Location, opening: Opening = {}): Promise<Repo> {
  const { gitDir, commonDir } = location;
  const { start = gitDir, env = {} } = opening;
  const configFiles = [join(commonDir, "config")];
  const shared = new Config(await readConfigFile(context, configFiles[0]));
  const { objectFormat: format, refStorage } = readRepositoryFormat(shared, commonDir);

  // A linked worktree takes core.bare and core.worktree only from a config of its own.
  let layout = new Config(gitDir === commonDir ? shared.entries : []);
  if (shared.getBoolean("extensions.worktreeConfig")) {
    configFiles.push(join(gitDir, "config.worktree"));
    layout = new Config([...layout.entries, ...(await readConfigFile(context, configFiles[1]))]);
  }
  const workTree = await findWorkTree(context, location, layout, opening);

  const Backend = refStorage === "files" ? FileRefs : ReftableStack;
  const refs: RefDatabase = new RefDatabase({
    host: context,
    format,
    gitDir,
    commonDir,
    openBackend: (directory: string): RefBackend => new Backend(context, format, directory),
    settings: (): RefSettings => ({ config: repo.config, env: context.env, bare: workTree === null }),
    typeOf: async (id: string): Promise<string> => (await objects.unreplaced().header(id)).type,
  });
  const branch = (): Promise<string | undefined> => refs.currentBranch();
  const readConfig = (): Promise<Config> => loadConfig(context, configFiles, { gitDir, branch });
  const config = await readConfig();

  const objectsPath = env.GIT_OBJECT_DIRECTORY
    ? joinNative(start, env.GIT_OBJECT_DIRECTORY)
    : join(commonDir, "objects");
  const alternates = splitPathList(start, env.GIT_ALTERNATE_OBJECT_DIRECTORIES).map((path) => joinNative(start, path));
  const directory = new ObjectDirectory(context, context.files, format, objectsPath, alternates);
  const replaces =
    context.env?.GIT_NO_REPLACE_OBJECTS === undefined && config.getBoolean("core.useReplaceRefs") !== false;
  const objects = new ObjectDatabase({
    host: context,
    format,
    files: context.files,
    backends: new BackendList(directory, opening.backends ?? []),
    replacements: replaces ? await readReplacements(refs) : undefined,
    partial: config.entries.some(({ key }) => /^(?:extensions\.partialclone|remote\..+\.promisor)$/s.test(key)),
  });

  const parts = { context, config, gitDir, objects, refs };
  const way = workTree !== null && (isWindowsPath(start) ? looselyRelativeTo : relativeTo)(workTree, start);
  const subfolder = way ? await spelledAsInHead(parts, workTree, way) : "";
  const isListOfFiles = !context.fs.realPath && !("create" in context.fs);
  const view =
    isListOfFiles && workTree !== null && composesNames(parts)
      ? { ...context, fs: findingComposedNames(context.fs) }
      : context;
  const indexFile = env.GIT_INDEX_FILE ? joinNative(workTree ?? start, env.GIT_INDEX_FILE) : join(gitDir, "index");
  const stores = { context: view, gitDir, commonDir, workTree, subfolder, indexFile, objects, refs };
  const repo = joinStores(stores, config, readConfig);
  return repo;
}

async function findWorkTree(
  { fs }: Context,
  location: Location,
  layout: Config,
  opening: Opening,
): Promise<string | null> {
  if (opening.workTree !== undefined)
    return canonicalPath(fs, joinNative(opening.start ?? location.gitDir, opening.workTree));
  if (layout.getBoolean("core.bare")) return null;
  const configured = layout.get("core.worktree");
  return configured ? canonicalPath(fs, joinNative(location.gitDir, configured)) : location.workTree;
}

async function readReplacements(refs: RefDatabase): Promise<Map<string, string>> {
  const prefix = "refs/replace/";
  const replacements = new Map<string, string>();
  try {
    for (const { name, id } of await refs.list(prefix)) {
      const original = name.slice(name.lastIndexOf("/") + 1);
      if (isId(original, refs.format)) replacements.set(original.toLowerCase(), id);
    }
  } catch (error) {
    // Damaged refs must not keep `fsck` from opening the repository, nor a caller from reading objects by id.
    if (!hasCode(error, "CORRUPT_REF")) throw error;
    refs.host.warn("BROKEN_REF", `replace refs are not applied: ${error.message}`);
  }
  return replacements;
}
