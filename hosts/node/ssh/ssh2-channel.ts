// One connection of the `ssh2` package, which runs one program.

import { connect, type Socket } from "node:net";
import ssh2, { type Channel, type Client, type ConnectOptions } from "ssh2";
import { GitError } from "../../../lib/errors.js";
import type { SshCall, SshChannel } from "../../../remote/ssh/ssh-transport.js";
import { CONNECTION_FAILED } from "../../../remote/ssh/ssh-transport.js";
import { endsWithin, GRACE, readerOf, writeTo } from "./channel-streams.js";
import type { HostKeyRule, SshHostKey } from "./host-keys.js";
import { algorithmsFor, describeKey } from "./host-keys.js";

export type Login = Pick<ConnectOptions, "username" | "privateKey" | "passphrase" | "password" | "agent">;

interface Running {
  readonly channel: Channel;
  readonly read: SshChannel["read"];
  readonly status: Promise<number>;
}

export class Ssh2Channel implements SshChannel {
  readonly ended: Promise<number | GitError>;
  /** While the caller's check runs, which may ask a person. */
  mayPrompt = false;
  readonly #started: Promise<Running | undefined>;
  readonly #refused: SshHostKey[] = [];
  #running: Running | undefined;
  #line: { readonly client: Client; readonly socket: Socket } | undefined;
  #isClosed = false;

  constructor(
    private readonly call: SshCall,
    private readonly login: Login,
    private readonly rule: HostKeyRule,
    command: string,
  ) {
    const started = this.#logIn(rule.types).then((client) => this.#run(client, command));
    this.#started = started.catch(() => undefined);
    this.ended = started.then(
      ({ status }) => status,
      (error) => this.#failure(error),
    );
  }

  async read(): Promise<Uint8Array | undefined> {
    return (await this.#started)?.read();
  }

  async write(data: Uint8Array): Promise<void> {
    const running = this.#running ?? (await this.#started);
    if (running) await writeTo(running.channel, data);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#running?.channel.end();
    if (this.#running) await endsWithin(GRACE, this.ended);
    this.#line?.client.end();
    this.#line?.socket.destroy();
  }

  /** A server shows one key for each connection, and the known one may be of another type. */
  async #logIn(types: readonly string[]): Promise<Client> {
    const refusals = this.#refused.length;
    try {
      return await this.#connect(types);
    } catch (error) {
      this.#line?.socket.destroy();
      const refused = this.#refused[refusals];
      const others = types.filter((type) => !refused?.key.startsWith(`${type} `));
      const hasOthers = this.rule.triesEachType && others.length > 0 && others.length < types.length;
      if (hasOthers && !this.#isClosed) return this.#logIn(others);
      throw error;
    }
  }

  #connect(types: readonly string[]): Promise<Client> {
    const { host, port = 22 } = this.call;
    const { password } = this.login;
    return new Promise((resolve, reject) => {
      const client = new ssh2.Client();
      // Whoever waits for it has a timer.
      const socket = connect({ host, port, noDelay: true }).unref();
      this.#line = { client, socket };
      const hostVerifier: ConnectOptions["hostVerifier"] = (blob, answer) =>
        void this.#verify(describeKey(host, port, blob)).then(answer, reject);
      client.on("ready", () => resolve(client));
      // After a failure of the agent, the other ways to log in are still tried.
      client.on("error", (error) => error.level === "agent" || reject(error));
      client.on("close", () => reject(new Error("the server closed the connection")));
      client.on("keyboard-interactive", (_name, _text, _language, prompts: { echo: boolean }[], answer) =>
        answer(prompts.map(({ echo }) => (echo ? "" : password))),
      );
      const algorithms = { serverHostKey: algorithmsFor(types) };
      const tryKeyboard = password !== undefined;
      client.connect({ ...this.login, sock: socket, tryKeyboard, readyTimeout: 0, algorithms, hostVerifier });
    });
  }

  async #verify(found: SshHostKey): Promise<boolean> {
    this.mayPrompt = true;
    try {
      const isKnown = (await this.rule.accepts(found)) === true;
      if (isKnown) this.#refused.length = 0;
      else this.#refused.push(found);
      return isKnown;
    } catch (cause) {
      throw new GitError("AUTHENTICATION_FAILED", `the check of the host key failed: ${cause}`, { cause });
    } finally {
      this.mayPrompt = false;
    }
  }

  #run(client: Client, command: string): Promise<Running> {
    const { protocol, onStderr } = this.call;
    return new Promise((resolve, reject) =>
      client.exec(command, protocol ? { env: { GIT_PROTOCOL: protocol } } : {}, (error, channel) => {
        if (error) return reject(error);
        const hasSaidAll = new Promise((said) => channel.stderr.on("data", onStderr).on("end", said));
        const exit = new Promise<number | null | undefined>((exited) => {
          channel.on("exit", exited).on("close", exited);
          client.on("close", () => exited(undefined));
        });
        const status = exit.then((code) => endsWithin(GRACE, hasSaidAll).then(() => code ?? CONNECTION_FAILED));
        this.#running = { channel, read: readerOf(channel), status };
        resolve(this.#running);
      }),
    );
  }

  #failure(cause: Error & { readonly level?: string }): number | GitError {
    if (cause instanceof GitError) return cause;
    const refusal = (reason: string): GitError => new GitError("AUTHENTICATION_FAILED", reason, { cause });
    const found = this.#refused.map(({ fingerprint }) => fingerprint).join(", ");
    if (found) return refusal(`hostKey does not accept the server, which has the key ${found}`);
    if (/no matching host key/.test(cause.message)) return refusal("the server has no key of a type in hostKey");
    if (cause.level === "client-authentication")
      return refusal(`the server refuses the login of ${this.login.username}`);
    this.call.onStderr(Buffer.from(cause.message));
    return CONNECTION_FAILED;
  }
}
