import { NO_BYTES } from "../lib/bytes.js";
import { ConfigEditor } from "../lib/config/config-editor.js";
import { GitError } from "../lib/errors.js";
import { canonicalPath, readFile } from "../lib/fs/file-system.js";
import { type PendingFiles, writing } from "../lib/fs/lock-file.js";
import { isWindowsPath } from "../lib/fs/native-path.js";
import { join } from "../lib/fs/path.js";
import { writable } from "../lib/host.js";
import { isObjectFormat, type ObjectFormat } from "../lib/object-id.js";
import { encodeText } from "../lib/text.js";
import { usesReftable } from "../refs/change-refs.js";
import { isValidRefName } from "../refs/ref-name.js";
import { loadConfig } from "./config-levels.js";
import { type Context, createContext, type Platform, type RepositoryOptions } from "./context.js";
import { locateGitDir } from "./discovery.js";
import { openAt } from "./open.js";
import { chooseRefFormat, declareRefFormat, startRefs } from "./refs/ref-format.js";
import type { Repo } from "./repo.js";
import { closeRepo } from "./repo.js";

/** Options of `initRepository`. Those of `openRepository` apply to the repository that it returns. */
export interface InitOptions extends Omit<RepositoryOptions, "gitDir" | "workTree"> {
  /** Makes the path itself the git directory, with no working tree. */
  bare?: boolean;
  /** Default "sha1". */
  objectFormat?: ObjectFormat;
  /** How refs are stored. Default: `GIT_DEFAULT_REF_FORMAT`, `init.defaultRefFormat`, or else "files". */
  refFormat?: "files" | "reftable";
  /** Default: `init.defaultBranch`, or else "main". */
  initialBranch?: string;
}

const FOLDERS = ["objects/info", "objects/pack"];

export async function initWith(platform: Platform, path: string, options: InitOptions): Promise<Repo> {
  const context = await createContext(platform, path, options);
  const { bare, objectFormat, backends } = options;
  if (objectFormat !== undefined && !isObjectFormat(objectFormat)) {
    throw new GitError("INVALID_ARGUMENT", `objectFormat must be "sha1" or "sha256", not '${objectFormat}'`);
  }
  const given = await canonicalPath(context.fs, path);
  const outer = await loadConfig(context, [], { gitDir: given, branch: async () => undefined });
  const branch = options.initialBranch ?? outer.get("init.defaultBranch") ?? "main";
  if (!isValidRefName(`refs/heads/${branch}`)) {
    throw new GitError("INVALID_ARGUMENT", `'${branch}' is not a valid name for a branch`);
  }
  const refFormat = chooseRefFormat(context, outer, options.refFormat);

  await writable(context).makeDirectory(given);
  const start = await canonicalPath(context.fs, given);
  const [gitDir, workTree] = bare ? [start, null] : [join(start, ".git"), start];
  const existing = await locateGitDir(context, gitDir, workTree);
  if (!existing)
    await writing(context, (pending) => create(context, pending, gitDir, branch, { ...options, refFormat }));
  const repo = await openAt(context, existing ?? { gitDir, commonDir: gitDir, workTree }, { start, backends });
  const storage = usesReftable(repo.refs) ? "reftable" : "files";
  if ((objectFormat ?? repo.objectFormat) === repo.objectFormat && (options.refFormat ?? storage) === storage)
    return repo;
  await closeRepo(repo);
  throw new GitError(
    "ALREADY_EXISTS",
    `${gitDir} is already a repository, and uses ${repo.objectFormat} and ${storage}`,
  );
}

/** HEAD comes last: until it is there, nobody takes the folder for a repository. */
async function create(
  context: Context,
  pending: PendingFiles,
  gitDir: string,
  branch: string,
  { bare = false, objectFormat = "sha1", refFormat }: InitOptions,
): Promise<void> {
  const { fs } = pending;
  const [headPath, configPath] = [join(gitDir, "HEAD"), join(gitDir, "config")];
  const head = await pending.lock(headPath);
  if (await fs.stat(headPath)) throw new GitError("ALREADY_EXISTS", `${headPath} exists already`);
  const lock = await pending.lock(configPath);
  const config = new ConfigEditor((await readFile(context, configPath)) ?? NO_BYTES);
  // A repository that has only lost its HEAD keeps its format, or its objects could no longer be read.
  if (config.snapshot().get("core.repositoryformatversion") === undefined) {
    config.set("core.repositoryformatversion", objectFormat === "sha1" ? 0 : 1);
    config.set("extensions.objectformat", objectFormat === "sha1" ? [] : objectFormat);
    declareRefFormat(config, refFormat);
  }
  // A disk without modes calls every file executable, or cannot say.
  config.set("core.filemode", !isWindowsPath(gitDir) && (await fs.stat(lock.path))?.executable === false);
  config.set("core.bare", bare);
  if (!bare) config.set("core.logallrefupdates", true);
  if (context.windows || isWindowsPath(gitDir)) config.set("core.symlinks", false);
  if (await fs.stat(join(gitDir, "CONFIG.LOCK"))) config.set("core.ignorecase", true);
  if (context.decomposesNames) config.set("core.precomposeunicode", true);
  for (const folder of FOLDERS) await fs.makeDirectory(join(gitDir, folder));
  const headLine = await startRefs(context, pending, { gitDir, config: config.snapshot(), branch });
  await lock.write(config.bytes());
  await lock.commit();
  await head.write(encodeText(headLine));
  await head.commit();
}
