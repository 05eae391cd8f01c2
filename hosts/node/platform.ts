import { checkOptions } from "../../lib/arguments.js";
import { portableCodec } from "../../lib/codec/portable-codec.js";
import type { Environment, Platform, RepositoryOptions } from "../../repo/context.js";
import { diskFileSystem } from "./disk.js";
import { findGitForWindows, findGitOnMac } from "./git-installation.js";
import { nodeCodec } from "./node-codec.js";
import { nodeThreads } from "./threads.js";

const FINDERS: Record<string, Platform["findGit"]> = { win32: findGitForWindows, darwin: findGitOnMac };

/** Empty where the runtime withholds it, as Deno does without permission. */
function environment(): Environment {
  const { Deno } = globalThis as { Deno?: { permissions: { querySync(what: { name: string }): { state: string } } } };
  return Deno && Deno.permissions.querySync({ name: "env" }).state !== "granted" ? {} : process.env;
}

export function nodePlatform(): Platform {
  const isPortable = environment().GITBALE_PURE === "1";
  return {
    codec: isPortable ? portableCodec : nodeCodec,
    threads: nodeThreads(isPortable),
    windows: process.platform === "win32",
    decomposesNames: process.platform === "darwin",
    findGit: FINDERS[process.platform],
    umask: () => process.umask(),
  };
}

/** The process's environment goes with the disk: on another file system, its paths would mean nothing. */
export function withNodeDefaults<Options extends Partial<RepositoryOptions>>(
  options: Options,
): Options & RepositoryOptions {
  checkOptions(options);
  const fs = options.fs ?? diskFileSystem;
  return { ...options, fs, env: options.env ?? (fs === diskFileSystem ? environment() : undefined) };
}
