// A program on an SSH server, under the rules of trust: bounded size and silence, and errors that say what it said.

import { throwIfAborted } from "../../lib/async.js";
import { concat, NO_BYTES } from "../../lib/bytes.js";
import { GitError } from "../../lib/errors.js";
import { Passing } from "../../lib/http/retry.js";
import { decodeText, trim } from "../../lib/text.js";
import type { Session } from "../session.js";
import { serverProgress } from "../transport/pack-progress.js";
import type { RequestBody } from "../transport/transport.js";
import type { SshCall, SshChannel, SshTransport } from "./ssh-transport.js";
import { CONNECTION_FAILED } from "./ssh-transport.js";
import type { SshUrl } from "./ssh-url.js";

/** The end is kept, since the reason comes after any banner. */
const STDERR_KEPT = 1000;
/** How much SSH takes in before the server has any of it, and the slowest line, in bytes a millisecond, to wait on for that. */
const [WINDOW_SIZE, SLOWEST_RATE] = [2 ** 21, 10];
const REFUSED_LOGIN = /permission denied|host key verification failed|authentication failures|access denied/i;
const NO_REPOSITORY =
  /not appear to be a git repo|not a git repo|(?:repository|project).*(?:not (?:be )?found|not exist)/i;

export class RemoteProgram {
  /** That of the request under way. */
  signal: AbortSignal | undefined;
  /** Known once its output has ended. */
  status: number | undefined;
  readonly #channel: SshChannel;
  #stderr = NO_BYTES;
  #hasAnswered = false;
  #hasEnded = false;
  #writing = Promise.resolve();
  /** Until when what was written may still be on its way. */
  #sendingUntil = 0;
  #hasSent = false;
  /** What went wrong on this side, out of the reader's sight. */
  #fault: { readonly error: unknown } | undefined;
  #closing: Promise<void> | undefined;
  readonly #onAbort = (): void => void this.close();

  constructor(
    private readonly session: Session,
    { host, port, user }: SshUrl,
    call: Pick<SshCall, "program" | "operands" | "protocol">,
    signal: AbortSignal | undefined,
  ) {
    throwIfAborted(signal);
    this.signal = signal;
    const show = serverProgress(session);
    const onStderr = (data: Uint8Array): void => {
      this.#stderr = concat([this.#stderr, data.subarray(-STDERR_KEPT)]).subarray(-STDERR_KEPT);
      try {
        session.receive(data.length);
        show(decodeText(data));
      } catch (error) {
        this.#fail(error);
      }
    };
    const isTrusted = session.sshHosts.has(host);
    this.#channel = transportOf(session).start({ ...call, host, port, user, isTrusted, onStderr });
    void this.#channel.ended.then(() => {
      this.#hasEnded = true;
    });
    session.options.signal?.addEventListener("abort", this.#onAbort);
  }

  /** Its standard output. A failure of the program is thrown at the end. */
  async *output(): AsyncGenerator<Uint8Array> {
    const channel = this.#channel;
    const read = (): Promise<Uint8Array | undefined> => this.#wait(() => channel.read());
    for (let chunk = await read(); chunk; chunk = await read()) {
      this.#hasAnswered = true;
      this.session.receive(chunk.length);
      yield chunk;
    }
    const end = await this.#wait(() => channel.ended);
    if (typeof end !== "number") throw end;
    this.status = end;
    if (end !== 0 || !this.#hasAnswered) throw this.#failure(end);
  }

  /** Does not wait, since a server may not read on until its own output has been taken. */
  send(body: RequestBody): void {
    if (this.#hasEnded) throw new Passing(`the connection has ended${this.#said()}`);
    this.#writing = this.#writing.then(() => this.#write(body)).catch((error) => this.#fail(error));
  }

  /** `farewell` tells a program that is waiting for a request that none will come. */
  close(farewell?: Uint8Array): Promise<void> {
    this.session.options.signal?.removeEventListener("abort", this.#onAbort);
    if (farewell && !this.#closing) void this.#channel.write(farewell);
    this.#closing ??= this.#channel.close();
    return this.#closing;
  }

  async #write(body: RequestBody): Promise<void> {
    let size = 0;
    for await (const chunk of ArrayBuffer.isView(body) ? [body] : body.chunks()) {
      if (this.#closing || this.#hasEnded) return;
      await this.#channel.write(chunk);
      size += chunk.length;
      this.#hasSent = true;
    }
    if (size > 2 ** 16) this.#sendingUntil = Date.now() + Math.min(size, WINDOW_SIZE) / SLOWEST_RATE;
  }

  async #wait<T>(step: () => Promise<T>): Promise<T> {
    const isMoving = (): boolean => {
      const hasSent = this.#hasSent;
      this.#hasSent = false;
      return hasSent || Date.now() < this.#sendingUntil || (this.#channel.mayPrompt && !this.#hasAnswered);
    };
    this.#hasSent = false;
    const result = await this.session.patience.inTime(step, this.signal, isMoving).catch(async (error) => {
      await this.close();
      throw error instanceof Passing ? new Passing(error.message + this.#said()) : error;
    });
    throwIfAborted(this.session.options.signal);
    if (this.#fault) throw this.#fault.error;
    return result;
  }

  #fail(error: unknown): void {
    this.#fault ??= { error };
    void this.close();
  }

  #failure(status: number): Error {
    const said = this.#said();
    if (!this.#hasAnswered && NO_REPOSITORY.test(said))
      return new GitError("NOT_A_REPOSITORY", `there is no git repository${said}`);
    if (!this.#hasAnswered && REFUSED_LOGIN.test(said) && status !== 126)
      return new GitError("AUTHENTICATION_FAILED", `the login failed${said}`);
    if (status === CONNECTION_FAILED) return new Passing(`the connection failed${said}`);
    return new GitError("REMOTE_ERROR", said ? `the server says${said}` : `the server hung up with status ${status}`);
  }

  #said(): string {
    const text = trim(decodeText(this.#stderr)).split(/[\r\n]+/);
    return text[0] && `: ${text.join(" ")}`;
  }
}

function transportOf({ options: { ssh }, network, context, config }: Session): SshTransport {
  if (ssh && typeof ssh === "object" && "start" in ssh) return ssh;
  if (network.ssh) return network.ssh(context, config, ssh ?? undefined);
  const advice = 'use an https URL, or on Node import from "gitbale/node"';
  throw new GitError("UNSUPPORTED", `no ssh program can be run here; ${advice}`);
}
