// Which program stands for `ssh`, and how it takes its options: https://git-scm.com/docs/git-config#Documentation/git-config.txt-sshvariant

import type { Config } from "../../../lib/config/config.js";
import { GitError } from "../../../lib/errors.js";
import type { SshCall, SshCommand } from "../../../remote/ssh/ssh-transport.js";
import type { Environment } from "../../../repo/context.js";

const VARIANTS = ["ssh", "plink", "putty", "tortoiseplink", "simple"] as const;
export type Variant = (typeof VARIANTS)[number];

export interface SshClient {
  /** What to run, with the arguments that come before those of a call. */
  readonly words: readonly string[];
  /** `undefined` where the program itself has to be asked. */
  readonly variant: Variant | undefined;
}

/** Never `core.sshCommand`, which a repository from a stranger can set. */
export function chooseClient(given: SshCommand | undefined, env: Environment, config: Config): SshClient {
  const command = given ?? (env.GIT_SSH_COMMAND || [env.GIT_SSH || "ssh"]);
  const words = typeof command === "string" ? wordsOf(command) : command;
  const variant = variantOf(words[0] ?? "", env.GIT_SSH_VARIANT ?? config.get("ssh.variant") ?? "auto");
  // Windows has no shell that reads such a line as git's does.
  const needsShell = typeof command === "string" && process.platform !== "win32";
  return { words: needsShell ? ["/bin/sh", "-c", `${command} "$@"`, command] : words, variant };
}

/** The options and the destination of a call. */
export function loginArguments(variant: Variant, { host, port, user, protocol }: SshCall): string[] {
  if (variant === "simple" && port !== undefined)
    throw new GitError("UNSUPPORTED", "this ssh program is not known to take a port; set GIT_SSH_VARIANT");
  return [
    ...(variant === "ssh" && protocol ? ["-o", "SendEnv=GIT_PROTOCOL"] : []),
    ...(variant === "tortoiseplink" ? ["-batch"] : []),
    ...(port === undefined ? [] : [variant === "ssh" ? "-p" : "-P", String(port)]),
    user === undefined ? host : `${user}@${host}`,
  ];
}

function variantOf(program: string, setting: string): Variant | undefined {
  if (setting !== "auto") return VARIANTS.find((each) => each === setting) ?? "ssh";
  return /(?:^|[\\/])(ssh|plink|tortoiseplink)(?:\.exe)?$/.exec(program.toLowerCase())?.[1] as Variant | undefined;
}

function wordsOf(line: string): string[] {
  const words = line.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}
