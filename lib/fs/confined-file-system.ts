import { GitError } from "../errors.js";
import { canonicalPath, type FileSystem, realPathOf, type WritableFileSystem } from "./file-system.js";
import { isWindowsPath, joinNative } from "./native-path.js";
import { basename, dirname, join, normalize, relativeTo } from "./path.js";

type Method = (...args: unknown[]) => unknown;

/** For each method: how many leading arguments are paths, and whether a symlink at a path's end is followed. */
const METHODS: readonly [name: keyof WritableFileSystem, paths: number, follows: boolean][] = [
  ["stat", 1, false],
  ["open", 1, true],
  ["readDirectory", 1, true],
  ["readLink", 1, false],
  ["create", 1, false],
  ["append", 1, true],
  ["rename", 2, false],
  ["touch", 1, true],
  ["chmod", 1, true],
  ["makeLink", 1, false],
  ["nameInOrigin", 1, false],
  ["remove", 1, false],
  ["makeDirectory", 1, true],
  ["removeDirectory", 1, false],
];

/**
 * Wraps a file system so that nothing outside `root` is read or written. Every path that a repository can name passes
 * through here, so no caller has to remember to check. `root` must be canonical.
 */
export function confine(fs: FileSystem, root: string): FileSystem {
  /** Where a path leads, also when its last names do not exist yet. */
  const destination = async (path: string, follows: boolean): Promise<string> => {
    if (!fs.realPath || dirname(path) === path) return canonicalPath(fs, path);
    const real = follows ? await realPathOf(fs, path) : undefined;
    return real ?? normalize(join(await destination(dirname(path), true), basename(path)));
  };
  const check = async (path: string, follows: boolean): Promise<string> => {
    // Windows would follow the ".." in a name such as "a\..\..\b".
    const real = await destination(isWindowsPath(root) ? joinNative(root, path) : path, follows);
    if (relativeTo(root, real) !== undefined) return real;
    throw new GitError("OUTSIDE_CONFINEMENT", `${path} leads outside ${root}, to which this repository is confined`);
  };
  const confined: Record<string, unknown> = {
    windowSize: fs.windowSize,
    concurrency: fs.concurrency,
    isLocal: fs.isLocal,
    realPath: fs.realPath?.bind(fs),
    storage: (fs as WritableFileSystem).storage ?? fs,
  };
  for (const [name, paths, follows] of METHODS) {
    const method = (fs as WritableFileSystem)[name] as Method | undefined;
    if (!method) continue;
    confined[name] = async (...args: unknown[]): Promise<unknown> => {
      const noFollow = name === "open" && (args[1] as { noFollow?: boolean } | undefined)?.noFollow;
      for (let i = 0; i < paths; i++) args[i] = await check(args[i] as string, follows && !noFollow);
      return method.apply(fs, args);
    };
  }
  return confined as unknown as FileSystem;
}
