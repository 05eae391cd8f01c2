// Where the git of this machine keeps its system-wide files, told from where it is installed. It is never run.
import { hasCode } from "../../lib/errors.js";
import { canonicalPath, type FileSystem, kindAt, readFile } from "../../lib/fs/file-system.js";
import { fromNative, isWindowsPath, joinNative } from "../../lib/fs/native-path.js";
import { below, dirname } from "../../lib/fs/path.js";
import { DEFAULT_LIMITS } from "../../lib/limits.js";
import { decodeText } from "../../lib/text.js";
import type { Environment, Installation } from "../../repo/context.js";

/** The folders in which the builds of Git for Windows keep their programs. */
const BUILDS = ["mingw64", "clangarm64", "ucrt64", "mingw32"];
/** Where its installer puts it, for a git that is not on PATH. */
const USUAL_PLACES = {
  ProgramW6432: "Git",
  ProgramFiles: "Git",
  "ProgramFiles(x86)": "Git",
  LOCALAPPDATA: "Programs/Git",
};
/** In the order in which Apple's `/usr/bin/git` looks for the real one. */
const DEVELOPER_FOLDERS = [
  "/var/db/xcode_select_link",
  "/Applications/Xcode.app/Contents/Developer",
  "/Library/Developer/CommandLineTools",
];

export async function findGitForWindows(fs: FileSystem, env: Environment): Promise<Installation> {
  // A copy of `process.env` no longer ignores case.
  const variable = (name: string): string =>
    Object.entries(env).find(([key]) => key.toUpperCase() === name.toUpperCase())?.[1] ?? "";
  const onPath = variable("PATH").replaceAll('"', "").split(";").filter(isWindowsPath);
  const program = await firstPresent(
    fs,
    onPath.map((folder) => below(fromNative(folder), "git.exe")),
  );
  const bin = program && dirname((await shimTarget(fs, program)) ?? (await canonicalPath(fs, program)));
  const usual = Object.entries(USUAL_PLACES)
    .filter(([name]) => isWindowsPath(variable(name)))
    .map(([name, folder]) => below(fromNative(variable(name)), folder));
  // The program is in cmd/, bin/ or mingw64/bin/.
  const above = bin ? dirname(bin) : "";
  const own = BUILDS.some((build) => above.toLowerCase().endsWith(`/${build}`)) ? dirname(above) : above;
  // Any user may make C:/etc, so the root of a drive is never taken.
  for (const root of [own, ...usual].filter((folder) => dirname(folder) !== folder)) {
    const prefix =
      (await firstPresent(
        fs,
        BUILDS.map((build) => below(root, build)),
      )) ?? below(root, BUILDS[0]);
    // Before 2.24 the files were under the prefix.
    const config = await firstPresent(fs, [below(root, "etc/gitconfig"), below(prefix, "etc/gitconfig")]);
    if (config || (await firstPresent(fs, [prefix])))
      return { prefix, folders: [config ? dirname(config) : below(root, "etc")] };
  }
  return { folders: [] };
}

/** Scoop puts a stand-in on PATH, and beside it a file that names the program. */
async function shimTarget(fs: FileSystem, program: string): Promise<string | undefined> {
  const bytes = await readFile({ fs, limits: DEFAULT_LIMITS }, program.replace(/exe$/, "shim"));
  const target = bytes && /path *= *"?([^"\r\n]+)/.exec(decodeText(bytes))?.[1];
  return target && joinNative(dirname(program), target);
}

export async function findGitOnMac(fs: FileSystem, env: Environment): Promise<Installation> {
  const onPath = (env.PATH ?? "").split(":").filter((folder) => folder.startsWith("/"));
  const program = await firstPresent(
    fs,
    onPath.map((folder) => below(folder, "git")),
  );
  const real = program && (await canonicalPath(fs, program));
  if (real && !/(?:^|\/Developer|\/CommandLineTools)\/usr\/bin\/git$/.test(real)) {
    // Homebrew keeps each version in its cellar, and one `etc` beside that.
    const prefix = dirname(dirname(real));
    return { prefix, folders: [below(prefix.split("/Cellar/")[0], "etc")] };
  }
  const developer = await firstPresent(fs, [env.DEVELOPER_DIR ?? [], DEVELOPER_FOLDERS].flat());
  if (!developer) return { prefix: "/usr", folders: ["/etc"] };
  return { prefix: below(developer, "usr"), folders: [below(developer, "usr/share/git-core"), "/etc"] };
}

/** A place that may not be looked at counts as empty. */
async function firstPresent(fs: FileSystem, paths: readonly string[]): Promise<string | undefined> {
  for (const path of paths) {
    try {
      if (await kindAt(fs, path)) return path;
    } catch (error) {
      if (!hasCode(error, "IO_ERROR")) throw error;
    }
  }
  return undefined;
}
