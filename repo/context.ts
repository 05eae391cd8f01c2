import { checkList, checkOptions, checkText, wrongArgument } from "../lib/arguments.js";
import type { Codec } from "../lib/codec/codec.js";
import type { Threads } from "../lib/codec/threads.js";
import type { ConfigValue } from "../lib/config/config-editor.js";
import { type ConfigEntry, normalizeKey } from "../lib/config/config-syntax.js";
import { GitError, hasCode } from "../lib/errors.js";
import { confine } from "../lib/fs/confined-file-system.js";
import { canonicalPath, type FileSystem, kindAt } from "../lib/fs/file-system.js";
import { fromNative } from "../lib/fs/native-path.js";
import type { Host } from "../lib/host.js";
import { checkCount, type Limits, resolveLimits } from "../lib/limits.js";
import { type Warning, warnThrough } from "../lib/warnings.js";
import type { ObjectBackend } from "../odb/backend.js";
import { DEFAULT_CACHE_SIZE, PackFiles } from "../odb/pack/pack-files.js";

/** Environment variables, as in `process.env`. */
export type Environment = Readonly<Record<string, string | undefined>>;

/** How to open a repository. Every limit can be raised here too. */
export interface RepositoryOptions extends Partial<Limits> {
  /** Where the repository's files are. */
  fs: FileSystem;
  /** The git directory, as with `--git-dir`. No search takes place. A relative one starts from the opened path. */
  gitDir?: string;
  /** The root of the working tree, as with `--work-tree`. */
  workTree?: string;
  /** Settings that override every config file, as with `-c`. */
  config?: Readonly<Record<string, ConfigValue | readonly ConfigValue[] | undefined>>;
  /** With this, git's environment variables apply, and the system's and the user's config files are read. */
  env?: Environment;
  /** Nothing outside this folder is read or written, whatever the repository says. `env` is then ignored. */
  confineTo?: string;
  /** More places to look for objects, or to write them. */
  backends?: readonly ObjectBackend[];
  /** Bytes of packs and delta bases to keep in memory; large pack indexes may add twice as much. Default 32 MiB. */
  cacheSize?: number;
  /** `webWorkers()` from `gitbale/web`, to use more cores in a browser. Node does that without being asked. */
  workers?: Workers;
  /** Hears what git would print as a warning. */
  onWarning?: (warning: Warning) => void;
}

/** Other threads to work on, from `webWorkers`. */
export interface Workers {
  /** Private to gitbale. */
  readonly platform: object;
}

/** Where git is installed. */
export interface Installation {
  /** What `%(prefix)` stands for in config. */
  readonly prefix?: string;
  /** Those that may hold the system's `gitconfig` and `gitattributes`, the strongest last. */
  readonly folders: readonly string[];
}

const USUAL_INSTALLATION: Installation = { prefix: "/usr", folders: ["/etc"] };

/** What an entry point knows of its runtime. */
export interface Platform {
  readonly codec: Codec;
  readonly threads?: Threads;
  /** Whether native line ends are CRLF. */
  readonly windows?: boolean;
  /** Whether the disk may list "é" as "e" and an accent, as on macOS. */
  readonly decomposesNames?: boolean;
  /** Where git is not in its usual place. */
  readonly findGit?: (fs: FileSystem, env: Environment) => Promise<Installation>;
  readonly umask?: () => number;
}

/** What a repository shares with its submodules and the repositories nested in it. */
export interface Context extends Host, Platform {
  readonly env: Environment | undefined;
  /** These two count only with `env`. */
  readonly home: string | undefined;
  readonly installation: Installation;
  readonly confinedTo: string | undefined;
  readonly overrides: readonly ConfigEntry[];
  readonly files: PackFiles;
}

/** Also checks what a caller gave for opening `path`. */
export async function createContext(platform: Platform, path: string, options: RepositoryOptions): Promise<Context> {
  checkText("the path", path);
  if (!options?.fs) {
    throw new GitError("INVALID_ARGUMENT", 'no file system was given: pass { fs }, or import from "gitbale/node"');
  }
  checkOptions(options);
  if (!options.fs.readDirectory) throw wrongArgument("fs", "a FileSystem, such as a PromisesFileSystem", options.fs);
  checkList("backends", options.backends ?? []);
  if (options.workers && !options.workers.platform) throw wrongArgument("workers", "webWorkers()", options.workers);
  if (options.confineTo === "") throw new GitError("INVALID_ARGUMENT", "confineTo is empty; name a folder");
  const confinedTo = options.confineTo === undefined ? undefined : await canonicalPath(options.fs, options.confineTo);
  const fs = confinedTo === undefined ? options.fs : confine(options.fs, confinedTo);
  const files = new PackFiles(fs, checkCount("cacheSize", options.cacheSize ?? DEFAULT_CACHE_SIZE));
  const env = confinedTo === undefined ? options.env : undefined;
  return {
    decomposesNames: /^(?:Mac|iP)/.test(globalThis.navigator?.platform ?? ""),
    ...platform,
    ...options.workers?.platform,
    fs,
    limits: resolveLimits(options),
    warn: warnThrough(options.onWarning),
    env,
    home: env && (await homeOf(fs, env)),
    installation: (env && fs.realPath && (await platform.findGit?.(fs, env))) ?? USUAL_INSTALLATION,
    confinedTo,
    overrides: Object.entries(options.config ?? {}).flatMap(([key, values]) =>
      [values ?? []].flat().map((value) => ({ key: normalizeKey(key), value: String(value) })),
    ),
    files,
    checkOpen: (): void => files.checkOpen(),
  };
}

/** On Windows the home drive may be a share that is out of reach, and git then takes the user's profile. */
async function homeOf(
  fs: FileSystem,
  { HOME, HOMEDRIVE, HOMEPATH, USERPROFILE }: Environment,
): Promise<string | undefined> {
  if (HOME) return fromNative(HOME);
  const onDrive = HOMEDRIVE && HOMEPATH && fromNative(HOMEDRIVE + HOMEPATH);
  try {
    if (onDrive && (await kindAt(fs, onDrive)) === "directory") return onDrive;
  } catch (error) {
    if (!hasCode(error, "IO_ERROR")) throw error;
  }
  return USERPROFILE && fromNative(USERPROFILE);
}
