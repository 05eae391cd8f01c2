// Gathers config from every level, following includes: https://git-scm.com/docs/git-config#FILES
import { Config, parseBoolean } from "../lib/config/config.js";
import { type ConfigEntry, normalizeKey, parseConfig } from "../lib/config/config-syntax.js";
import { GitError, hasCode, parsing } from "../lib/errors.js";
import { canonicalPath, readFile } from "../lib/fs/file-system.js";
import { fromNative, isWindowsPath, joinNative } from "../lib/fs/native-path.js";
import { dirname, isAbsolute, join } from "../lib/fs/path.js";
import { enforce } from "../lib/limits.js";
import { wildmatch } from "../lib/syntax/wildmatch.js";
import type { Context, Environment } from "./context.js";

/** What the conditions of `includeIf` ask about. */
export interface IncludeFacts {
  readonly gitDir: string;
  readonly branch: () => Promise<string | undefined>;
}

/** Files that each include the next several times would multiply, however shallow they are. */
const INCLUDES_PER_LEVEL = 100;

export async function readConfigFile(context: Context, path: string): Promise<ConfigEntry[]> {
  const bytes = await readFile(context, path);
  return bytes ? entriesOf(path, bytes) : [];
}

function entriesOf(path: string, bytes: Uint8Array): ConfigEntry[] {
  return parsing(`bad config in ${path}`, () => parseConfig(bytes));
}

/** `ownFiles` are the repository's, which rank above the system's and the user's. */
export async function loadConfig(context: Context, ownFiles: readonly string[], facts: IncludeFacts): Promise<Config> {
  // `hasconfig` asks about remotes wherever they are set, even further down, so it takes a first pass without it.
  const first = new Config(await new IncludeExpander(context, facts, []).all(ownFiles));
  if (!first.entries.some(({ key }) => key.startsWith("includeif.hasconfig:"))) return first;
  const urls = first.entries.flatMap(({ key, value }) => (/^remote\..+\.url$/s.test(key) && value ? [value] : []));
  return new Config(await new IncludeExpander(context, facts, urls).all(ownFiles));
}

/** Expands "~/" and "%(prefix)/" in a path from config. `undefined` where there is no such folder. */
export function expandHome({ env, home, installation }: Context, path: string): string | undefined {
  const underPrefix = /^%\(prefix\)\/(.*)$/s.exec(path)?.[1];
  if (underPrefix !== undefined) return env && installation.prefix && joinNative(installation.prefix, underPrefix);
  const isInHome = /^~(?:\/|$)/.test(path) || (path.startsWith("~\\") && isWindowsPath(home ?? ""));
  if (!isInHome) return path;
  return env && home ? home + path.slice(1) : undefined;
}

/** The system's "gitconfig" or "gitattributes", the strongest last. */
export function systemFiles({ installation }: Context, name: string): string[] {
  return installation.folders.map((folder) => `${folder}/${name}`);
}

/** A file in git's folder of the user's config, such as "ignore". */
export function userFile(context: Context, name: string): string | undefined {
  const folder = context.env?.XDG_CONFIG_HOME || expandHome(context, "~/.config");
  return folder && `${folder}/git/${name}`;
}

/** Reads a file of the system's or the user's. Git goes on without one that it may not read. */
export async function readOuterFile(context: Context, path: string): Promise<Uint8Array | undefined> {
  try {
    return await readFile(context, path);
  } catch (error) {
    if (!hasCode(error, "IO_ERROR")) throw error;
    context.warn("UNREADABLE_CONFIG", error.message);
    return undefined;
  }
}

function outerFiles(context: Context): (string | undefined)[] {
  const { env } = context;
  if (!env) return [];
  const system = env.GIT_CONFIG_SYSTEM === undefined ? systemFiles(context, "gitconfig") : [env.GIT_CONFIG_SYSTEM];
  const global = env.GIT_CONFIG_GLOBAL;
  return [
    ...(parseBoolean(env.GIT_CONFIG_NOSYSTEM ?? "") ? [] : system),
    ...(global === undefined ? [userFile(context, "config"), expandHome(context, "~/.gitconfig")] : [global]),
  ];
}

/** Settings from GIT_CONFIG_COUNT, then those that a calling `git -c` passed down. */
function environmentEntries(env: Environment = {}): ConfigEntry[] {
  const entries: ConfigEntry[] = [];
  for (let n = 0; n < Number(env.GIT_CONFIG_COUNT); n++) {
    const [key, value] = [env[`GIT_CONFIG_KEY_${n}`], env[`GIT_CONFIG_VALUE_${n}`]];
    if (!key || value === undefined) throw new GitError("BAD_CONFIG", `GIT_CONFIG_KEY_${n} or its value is not set`);
    entries.push({ key: normalizeKey(key), value });
  }
  for (const word of env.GIT_CONFIG_PARAMETERS?.match(/(?:'[^']*'|\\.|=)+/g) ?? []) {
    const [key, ...value] = word.replace(/'([^']*)'|\\(.)/g, "$1$2").split("=");
    entries.push({ key: normalizeKey(key), value: value.length === 0 || word.endsWith("=") ? null : value.join("=") });
  }
  return entries;
}

class IncludeExpander {
  readonly #entries: ConfigEntry[] = [];
  #included = 0;

  constructor(
    private readonly context: Context,
    private readonly facts: IncludeFacts,
    private readonly remoteUrls: readonly string[],
  ) {}

  async all(ownFiles: readonly string[]): Promise<ConfigEntry[]> {
    const { context } = this;
    for (const path of outerFiles(context)) {
      const bytes = path && (await readOuterFile(context, fromNative(path)));
      if (bytes) await this.#add(entriesOf(path, bytes), path, 0);
    }
    for (const path of ownFiles) await this.#add(await readConfigFile(context, path), path, 0);
    await this.#add([...environmentEntries(context.env), ...context.overrides], "", 0);
    return this.#entries;
  }

  async #add(entries: readonly ConfigEntry[], file: string, depth: number): Promise<void> {
    const { context } = this;
    for (const entry of entries) {
      this.#entries.push(entry);
      const include = /^include(?:if\.(.*))?\.path$/s.exec(entry.key);
      if (!include || (include[1] !== undefined && !(await this.#holds(include[1], file)))) continue;
      const target = entry.value && expandHome(context, entry.value);
      if (!target) continue;
      const path = joinNative(await this.#folderOf(file), target);
      const included = await readConfigFile(context, path);
      if (included.length === 0) continue;
      const levels = Math.max(depth + 1, ++this.#included / INCLUDES_PER_LEVEL);
      enforce(context.limits, "maxIncludeDepth", levels, `the nesting of config includes at ${path}`);
      await this.#add(included, path, depth + 1);
    }
  }

  /** A file that the environment names is spelled in the system's way. If it is a symlink, that is not followed. */
  async #folderOf(file: string): Promise<string> {
    const { fs } = this.context;
    const isOnWindows = file !== "" && isWindowsPath(await canonicalPath(fs, file));
    return isOnWindows ? canonicalPath(fs, `${file}/..`) : dirname(file);
  }

  async #holds(condition: string, file: string): Promise<boolean> {
    const [, kind, text = ""] = /^(gitdir|gitdir\/i|onbranch|hasconfig:remote\.\*\.url):(.*)$/s.exec(condition) ?? [];
    if (kind === undefined) return false;
    if (kind.startsWith("hasconfig")) return this.remoteUrls.some(wildmatch(text, { pathname: true }));
    let pattern = text.endsWith("/") ? `${text}**` : text;
    if (kind === "onbranch") {
      const branch = await this.facts.branch();
      return branch !== undefined && wildmatch(pattern, { pathname: true })(branch);
    }
    const base = pattern.startsWith("./")
      ? await this.#folderOf(file)
      : pattern.startsWith("~/") && expandHome(this.context, "~");
    if (base)
      pattern = join((await canonicalPath(this.context.fs, base)).replace(/[*?[\\]/g, "\\$&"), pattern.slice(2));
    else if (!isAbsolute(pattern)) pattern = `**/${pattern}`;
    return wildmatch(pattern, { pathname: true, ignoreCase: kind === "gitdir/i" })(this.facts.gitDir);
  }
}
