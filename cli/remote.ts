// What the commands that reach another repository share: flags, settings, progress, and opening a source.
import { GitError, openRemote, type RemoteOptions, type RemoteProgress, type Repository } from "../api/node.js";
import { type Flags, UsageError } from "./arguments.js";
import type { Call } from "./command.js";
import { progressBar } from "./terminal.js";

export const TRANSFER_FLAGS: Flags = {
  "--timeout=<seconds>": "give up on a server after so much silence (30)",
  "--max-fetch-size=<n>": "bytes that servers may send (4G)",
  "--max-refs=<n>": "refs that a server may list (1000000)",
};

export const CACHE_FLAGS: Flags = {
  "--cache=<dir>": "keep what is fetched in <dir>, and fetch only what it lacks",
  "--offline": "with --cache, use no network",
};

export const REMOTE_FLAGS: Flags = {
  "--remote=<source>": "use the repository at this URL or path, or this configured remote",
  ...CACHE_FLAGS,
  ...TRANSFER_FLAGS,
};

/** What the repository around the current folder knows of others. */
const ABOUT_REMOTES = /^(?:remote|url|http|protocol)\./;

/** From `TRANSFER_FLAGS` and `--quiet`. */
export function transferOptions({ args }: Call): Omit<RemoteOptions, "fs"> {
  const seconds = args.value("timeout");
  if (seconds !== undefined && !(Number(seconds) > 0))
    throw new UsageError(`--timeout takes a number of seconds, not '${seconds}'`);
  return {
    timeout: seconds === undefined ? undefined : Math.ceil(Number(seconds) * 1000),
    maxFetchSize: args.number("max-fetch-size"),
    maxRefs: args.number("max-refs"),
    onProgress: remoteProgress(args.has("quiet")),
  };
}

/** A source and the options to reach it with. */
export interface Located {
  readonly source: string;
  readonly options: RemoteOptions;
}

/**
 * Applies the global options, and the remotes and URL rules of any repository here. Git takes a relative path from the
 * root of the working tree: a configured one always, and with `asGit` a typed one too.
 */
export async function locate(call: Call, typed: string, asGit: boolean): Promise<Located> {
  const { gitDir: _gitDir, workTree: _workTree, ...settings } = call.settings;
  const options = { ...settings, ...transferOptions(call) };
  const local = await call.open().catch((error) => {
    if (!(error instanceof GitError && error.code === "NOT_A_REPOSITORY")) throw error;
  });
  if (!local) return { source: typed, options };
  const fromRoot = (text: string): string =>
    local.workTree !== null && /^(?![/\\~#]|[^/#]*:)./.test(text) ? `${local.workTree}/${text}` : text;
  const config = { ...settings.config };
  for (const { key } of local.config.entries.filter((entry) => ABOUT_REMOTES.test(entry.key))) {
    const values = local.config.getAll(key);
    config[key] = /^remote\..*\.url$/s.test(key) ? values.map(fromRoot) : values;
  }
  const isRemote = `remote.${typed.split("#", 1)[0]}.url` in config;
  return { source: asGit && !isRemote && local.subfolder ? fromRoot(typed) : typed, options: { ...options, config } };
}

/** Opens a source until the command ends. */
export async function openSource(call: Call, { source, options }: Located, signal?: AbortSignal): Promise<Repository> {
  const { args } = call;
  if (args.has("offline") && !args.has("cache")) throw new UsageError("--offline needs --cache");
  const storage = { cache: args.value("cache"), offline: args.has("offline") };
  return call.closeAtEnd(await openRemote(source, { ...options, ...storage, signal }));
}

/** Opens what `--remote` names, or else the repository here. */
export async function openRemoteOrLocal(call: Call, signal?: AbortSignal): Promise<Repository> {
  const source = call.args.value("remote");
  if (source !== undefined) return openSource(call, await locate(call, source, true), signal);
  const stray = ["cache", "offline"].find((name) => call.args.has(name));
  if (stray) throw new UsageError(`--${stray} needs --remote`);
  return call.open();
}

function remoteProgress(quiet: boolean): ((progress: RemoteProgress) => void) | undefined {
  const bar = progressBar(quiet);
  if (!bar) return undefined;
  return ({ message, done, total, bytes }) => bar(message, { done, total, bytes: bytes || undefined });
}
