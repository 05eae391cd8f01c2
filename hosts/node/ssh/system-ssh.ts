// The system's `ssh`, so that the user's agent, config and known hosts apply. It is the only child process.

import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { closeSync, openSync } from "node:fs";
import type { Socket } from "node:net";
import type { Config } from "../../../lib/config/config.js";
import { GitError } from "../../../lib/errors.js";
import type { SshCall, SshChannel, SshCommand, SshTransport } from "../../../remote/ssh/ssh-transport.js";
import { CONNECTION_FAILED } from "../../../remote/ssh/ssh-transport.js";
import type { Context, Environment } from "../../../repo/context.js";
import { endsWithin, GRACE, readerOf, writeTo } from "./channel-streams.js";
import type { SshClient } from "./ssh-command.js";
import { chooseClient, loginArguments } from "./ssh-command.js";

/** These describe the repository here, and would mislead a git that the program starts. */
const OF_THIS_REPOSITORY =
  /^GIT_(?:DIR|COMMON_DIR|(?:IMPLICIT_)?WORK_TREE|(?:INDEX|GRAFT|SHALLOW)_FILE|\w*OBJECT\w*|REPLACE_REF_BASE|CONFIG(?:_COUNT|_PARAMETERS)?|PREFIX|PROTOCOL)$/;

export function systemSsh(context: Context, config: Config, command: SshCommand | undefined): SshTransport {
  const all = Object.entries({ PATH: process.env.PATH, ...(context.env ?? process.env) });
  const env = Object.fromEntries(all.filter(([name]) => !OF_THIS_REPOSITORY.test(name)));
  const client = chooseClient(command, env, config);
  return { start: (call: SshCall): SshChannel => new ClientChannel(client, env, call) };
}

class ClientChannel implements SshChannel {
  readonly mayPrompt: boolean;
  readonly ended: Promise<number | GitError>;
  /** It settles before `ended`, and is `undefined` if the program was never started. */
  readonly #running: Promise<Child | undefined>;
  #child: Child | undefined;
  #isClosed = false;

  constructor(client: SshClient, env: Environment, call: SshCall) {
    this.mayPrompt = canAskSomeone(env);
    const started = this.#start(client, env, call);
    this.#running = started.catch(() => undefined);
    this.ended = started.then(
      (child) => child?.ended ?? CONNECTION_FAILED,
      (error) => (error instanceof GitError ? error : cannotRun(client.words[0], error)),
    );
  }

  async read(): Promise<Uint8Array | undefined> {
    return (await this.#running)?.read();
  }

  async write(data: Uint8Array): Promise<void> {
    await (this.#child ?? (await this.#running))?.write(data);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#child?.stop();
  }

  async #start({ words, variant: known }: SshClient, env: Environment, call: SshCall): Promise<Child | undefined> {
    const variant = known ?? ((await this.#isOpenSsh(words, env, call)) ? "ssh" : "simple");
    if (this.#isClosed) return undefined;
    const line = [...words, ...loginArguments(variant, call), `${call.program} ${call.operands}`];
    this.#child = new Child(
      line,
      { ...env, GIT_PROTOCOL: variant === "ssh" ? call.protocol : undefined },
      call.onStderr,
    );
    return this.#child;
  }

  /** With -G, OpenSSH only prints its settings. */
  async #isOpenSsh(words: readonly string[], env: Environment, call: SshCall): Promise<boolean> {
    const probe = new Child(
      [...words, "-G", ...loginArguments("ssh", call)],
      { ...env, GIT_PROTOCOL: call.protocol },
      () => {},
    );
    this.#child = probe;
    probe.endInput();
    while (await probe.read());
    const end = await probe.ended;
    this.#child = undefined;
    if (typeof end !== "number") throw end;
    return end === 0;
  }
}

class Child {
  readonly read: SshChannel["read"];
  readonly ended: SshChannel["ended"];
  readonly #process: ChildProcessWithoutNullStreams;

  constructor([program, ...words]: readonly string[], env: Environment, onStderr: SshCall["onStderr"]) {
    // Loaded only now: it slows every start, and some runtimes with a Node API lack it.
    const { spawn } = process.getBuiltinModule("node:child_process");
    const child = spawn(program, words, { env, windowsHide: true });
    this.#process = child;
    const { stdin, stdout, stderr } = child;
    const hasSaidAll = new Promise((resolve) => stderr.on("data", onStderr).on("close", resolve));
    this.ended = new Promise((resolve) => {
      child.on("error", (error) => resolve(cannotRun(program, error)));
      // A shared connection can keep stderr open long after this process has gone.
      child.on("exit", (status) => endsWithin(GRACE, hasSaidAll).then(() => resolve(status ?? CONNECTION_FAILED)));
    });
    for (const stream of [stdin, stderr]) stream.on("error", () => {});
    this.read = readerOf(stdout);
    // Whoever waits for it has a timer. If the process ends first, `ssh` sees its input end.
    for (const handle of [child, stdin, stdout, stderr]) (handle as Partial<Socket>).unref?.();
  }

  write(data: Uint8Array): Promise<void> {
    return writeTo(this.#process.stdin, data);
  }

  endInput(): void {
    this.#process.stdin.end();
  }

  async stop(): Promise<void> {
    const child = this.#process;
    this.endInput();
    for (const signal of ["SIGTERM", "SIGKILL"] as const)
      if (!(await endsWithin(GRACE, this.ended))) child.kill(signal);
    await endsWithin(GRACE, this.ended);
    for (const stream of [child.stdin, child.stdout, child.stderr]) stream.destroy();
  }
}

function cannotRun(program: string, cause: NodeJS.ErrnoException): GitError {
  const advice = 'install OpenSSH, set GIT_SSH_COMMAND, or pass a transport from "gitbale/ssh"';
  return new GitError("IO_ERROR", `cannot run ${program} (${cause.code ?? cause.name}); ${advice}`, { cause });
}

/** `ssh` asks for a passphrase, or about a new host, on the terminal or through a program of its own. */
function canAskSomeone(env: Environment): boolean {
  const hasScreen = Boolean(env.DISPLAY || env.WAYLAND_DISPLAY);
  if (env.SSH_ASKPASS_REQUIRE === "force" || (hasScreen && env.SSH_ASKPASS_REQUIRE !== "never")) return true;
  if (process.platform === "win32") return Boolean(process.stdin.isTTY || process.stderr.isTTY);
  try {
    closeSync(openSync("/dev/tty", "r"));
    return true;
  } catch {
    return false;
  }
}
