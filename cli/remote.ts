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
  const timeout = args.number("timeout");
  return {
    timeout: timeout && timeout * 1000,
    maxFetchSize: args.number("max-fetch-size"),
    maxRefs: args.number("max-refs"),
    onProgress: remoteProgress(args.has("quiet")),
  };
}

/** The same with the global options, and the remotes and URL rules of any repository here. */
export async function remoteOptions(call: Call): Promise<RemoteOptions> {
  const { gitDir: _gitDir, workTree: _workTree, ...settings } = call.settings;
  const local = await call.open().catch((error) => {
    if (!(error instanceof GitError && error.code === "NOT_A_REPOSITORY")) throw error;
  });
  const keys = local?.config.entries.map(({ key }) => key).filter((key) => ABOUT_REMOTES.test(key)) ?? [];
  const config = { ...settings.config, ...Object.fromEntries(keys.map((key) => [key, local?.config.getAll(key)])) };
  return { ...settings, ...transferOptions(call), config };
}

/** Opens a source until the command ends. */
export async function openSource(call: Call, source: string, signal?: AbortSignal): Promise<Repository> {
  const { args } = call;
  if (args.has("offline") && !args.has("cache")) throw new UsageError("--offline needs --cache");
  const storage = { cache: args.value("cache"), offline: args.has("offline") };
  return call.closeAtEnd(await openRemote(source, { ...(await remoteOptions(call)), ...storage, signal }));
}

/** Opens what `--remote` names, or else the repository here. */
export function openRemoteOrLocal(call: Call, signal?: AbortSignal): Promise<Repository> {
  const source = call.args.value("remote");
  if (source !== undefined) return openSource(call, source, signal);
  const stray = ["cache", "offline"].find((name) => call.args.has(name));
  if (stray) throw new UsageError(`--${stray} needs --remote`);
  return call.open();
}

function remoteProgress(quiet: boolean): ((progress: RemoteProgress) => void) | undefined {
  const bar = progressBar(quiet);
  if (!bar) return undefined;
  return ({ message, done, total, bytes }) => bar(message, { done, total, bytes: bytes || undefined });
}
