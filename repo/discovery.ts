// Finds the git directory for a path: https://git-scm.com/docs/gitrepository-layout
import { parseBoolean } from "../lib/config/config.js";
import { GitError } from "../lib/errors.js";
import { canonicalPath, kindAt, readFile } from "../lib/fs/file-system.js";
import { fromNative, isWindowsPath, joinNative, splitPathList } from "../lib/fs/native-path.js";
import { dirname, isAbsolute, join } from "../lib/fs/path.js";
import { asPlainUtf8 } from "../lib/syntax/saved-text.js";
import { decodeText, trimEnd } from "../lib/text.js";
import { loadConfig } from "./config-levels.js";
import type { Context } from "./context.js";

export interface Location {
  readonly gitDir: string;
  /** Holds what the worktrees of one repository share. */
  readonly commonDir: string;
  /** The working tree, unless the config says otherwise. */
  readonly workTree: string | null;
}

/** The git directory of a working tree, a linked one or a submodule. No commit can put files there. */
const IN_DOT_GIT = /(?:^|\/)\.git(?:$|\/(?:worktrees|modules)\/)/;

/** The nearest repository at or above `start`. */
export async function discover(context: Context, start: string): Promise<Location> {
  const { fs, env, confinedTo } = context;
  if ((await kindAt(fs, start)) !== "directory")
    throw new GitError("NOT_A_REPOSITORY", `no repository at ${start}: it is not a folder`);
  const listed = splitPathList(start, env?.GIT_CEILING_DIRECTORIES).map(fromNative).filter(isAbsolute);
  const ceilings = await Promise.all(listed.map((path) => canonicalPath(fs, path)));
  const crossesMounts = isWindowsPath(start) || parseBoolean(env?.GIT_DISCOVERY_ACROSS_FILESYSTEM ?? "");
  const device = (await fs.stat(start))?.dev;
  for (let folder = start; ; folder = dirname(folder)) {
    const found = (await locateWorkTree(context, folder)) ?? (await locateBare(context, folder));
    if (found) return found;
    const parent = dirname(folder);
    if (parent === folder || folder === confinedTo || ceilings.includes(parent)) break;
    if (!crossesMounts && (await fs.stat(parent))?.dev !== device) break;
  }
  throw new GitError("NOT_A_REPOSITORY", `no git repository at or above ${start}`);
}

/** The repository whose `.git` is in this very folder. */
export function locateWorkTree(context: Context, folder: string): Promise<Location | undefined> {
  return locateGitDir(context, join(folder, ".git"), folder);
}

/** The repository at `path`, which is a git directory or a file that names one. */
export async function locateGitDir(
  context: Context,
  path: string,
  workTree: string | null,
): Promise<Location | undefined> {
  const kind = await kindAt(context.fs, path);
  if (kind === "directory") return inspectFolder(context, await canonicalPath(context.fs, path), workTree);
  if (kind !== "file") return undefined;
  const target = /^gitdir: (.+)$/s.exec((await readLine(context, path)) ?? "")?.[1];
  if (!target) throw new GitError("NOT_A_REPOSITORY", `${path} is not a repository, nor a file with a "gitdir: " line`);
  const found = await inspectFolder(
    context,
    await canonicalPath(context.fs, joinNative(dirname(path), target)),
    workTree,
  );
  if (!found) throw new GitError("NOT_A_REPOSITORY", `${path} points to ${target}, which is not a git repository`);
  return found;
}

/** Any folder may hold a file named HEAD, so here its content has to look right too. */
async function locateBare(context: Context, folder: string): Promise<Location | undefined> {
  const found = await inspectFolder(context, folder, null);
  const head = found && (await readLine(context, join(folder, "HEAD")));
  if (!head || !/^(?:ref:\s*refs\/|[0-9a-f]{40,}$)/i.test(head)) return undefined;
  if (IN_DOT_GIT.test(folder) || (await mayDiscoverBare(context))) return found;
  throw new GitError(
    "NOT_A_REPOSITORY",
    `cannot use the bare repository ${folder}, since safe.bareRepository is 'explicit'; name it with gitDir or --git-dir`,
  );
}

/** A bare repository can hide among a project's files, so its own config has no say in this. */
async function mayDiscoverBare(context: Context): Promise<boolean> {
  // Opening reads the same files again, and warns then.
  const quiet = { ...context, warn: (): void => {} };
  const trusted = await loadConfig(quiet, [], { gitDir: "", branch: async () => undefined });
  const settings = trusted.getAll("safe.bareRepository");
  const wrong = settings.find((setting) => setting !== "all" && setting !== "explicit");
  if (wrong === undefined) return settings.at(-1) !== "explicit";
  throw new GitError("BAD_CONFIG", `config value '${wrong}' for safe.bareRepository is not all or explicit`);
}

/** Git also wants `refs/` and `objects/`, but copying a repository often drops the folders that are empty. */
async function inspectFolder(context: Context, gitDir: string, workTree: string | null): Promise<Location | undefined> {
  const { fs } = context;
  const head = await fs.stat(join(gitDir, "HEAD"));
  if (!head || head.kind === "directory") return undefined;
  const common = await readLine(context, join(gitDir, "commondir"));
  const commonDir = common ? await canonicalPath(fs, joinNative(gitDir, common)) : gitDir;
  const holdsRepository =
    (await kindAt(fs, join(commonDir, "objects"))) === "directory" ||
    (await kindAt(fs, join(commonDir, "config"))) === "file";
  return holdsRepository ? { gitDir, commonDir, workTree } : undefined;
}

async function readLine(context: Context, path: string): Promise<string | undefined> {
  const bytes = await readFile(context, path);
  return bytes && trimEnd(decodeText(asPlainUtf8(bytes.subarray(0, 2 ** 16))), "\r\n");
}
