import { wrongArgument } from "../lib/arguments.js";
import type { Awaitable } from "../lib/async.js";
import { abortReason, throwIfAborted } from "../lib/async.js";
import type { Config } from "../lib/config/config.js";
import { GitError, printable } from "../lib/errors.js";
import type { FileSystem, WritableFileSystem } from "../lib/fs/file-system.js";
import type { RetryOptions } from "../lib/http/retry.js";
import { Patience } from "../lib/http/retry.js";
import { checkCount } from "../lib/limits.js";
import type { Progress } from "../lib/progress.js";
import { loadConfig } from "../repo/config-levels.js";
import type { Context } from "../repo/context.js";
import { withoutCredentials } from "../repo/remote-url.js";
import type { Fetch, RemoteProgress, TransferOptions } from "./options.js";
import type { SshCommand, SshTransport } from "./ssh/ssh-transport.js";
import { Logins } from "./transport/logins.js";

/** Files that last only as long as one piece of work. */
export interface Scratch {
  readonly fs: WritableFileSystem;
  readonly root: string;
  discard(): Awaitable<void>;
}

/** What an entry point knows of its runtime, for reaching other repositories. */
export interface Network {
  /** The runtime's way to make requests, under these settings. */
  fetch(context: Context, config: Config): Fetch;
  scratch(): Scratch;
  /** Where programs can be run. `command` is the caller's choice. */
  ssh?(context: Context, config: Config, command: SshCommand | undefined): SshTransport;
  /** A repository on static hosting. */
  staticFiles(url: string, options: RetryOptions & { fetch: Fetch }): FileSystem;
}

/** A session under the user's own config, for a call that has no repository yet. */
export async function openSession(context: Context, network: Network, options: TransferOptions): Promise<Session> {
  const config = await loadConfig(context, [], { gitDir: "", branch: async () => undefined });
  return new Session(context, config, network, options);
}

/** What one call shares among all the servers that it reaches: settings, credentials, and the count of bytes. */
export class Session {
  readonly patience: Patience;
  readonly logins: Logins;
  readonly fetch: Fetch;
  readonly maxRefs: number;
  /** The SSH hosts that the caller named. */
  readonly sshHosts = new Set<string>();
  readonly #maxFetchSize: number;
  #received = 0;

  constructor(
    readonly context: Context,
    readonly config: Config,
    readonly network: Network,
    readonly options: TransferOptions,
  ) {
    for (const name of ["fetch", "credentials", "allowUrl"] as const) {
      const given = options[name];
      if (given != null && typeof given !== "function") throw wrongArgument(name, "a function", given);
    }
    checkSsh(options.ssh);
    this.patience = new Patience(options);
    this.logins = new Logins(context, options.credentials);
    this.fetch = options.fetch ?? network.fetch(context, config);
    this.maxRefs = checkCount("maxRefs", options.maxRefs ?? 1_000_000);
    this.#maxFetchSize = checkCount("maxFetchSize", options.maxFetchSize ?? 2 ** 32);
  }

  /** Counts bytes from a server against the limit. */
  receive(count: number): void {
    this.#received += count;
    if (this.#received <= this.#maxFetchSize) return;
    const what = `what the server sends is over the limit of ${this.#maxFetchSize}`;
    throw new GitError("LIMIT_EXCEEDED", `${what}; raise maxFetchSize`);
  }

  report(
    phase: RemoteProgress["phase"],
    message: string,
    { done, total }: Progress = { done: 0, total: 0 },
    bytes: number = this.#received,
  ): void {
    this.options.onProgress?.({ phase, message: printable(message), done, total, bytes });
  }

  /** Checks a URL that came from `from`, a server or its content, and not from the caller. */
  async admit(url: string, from: string): Promise<void> {
    const refuse = (reason: string): GitError =>
      new GitError("UNSAFE_URL", `refusing ${withoutCredentials(url)}: ${reason}`);
    if (/^https:/i.test(from) && /^http:/i.test(url)) throw refuse("it leads from HTTPS to HTTP");
    if (this.options.allowUrl && !(await this.options.allowUrl(withoutCredentials(url))))
      throw refuse("allowUrl does not allow it");
  }

  /** Runs `work` under a signal that the call's own and `other` can both abort. */
  async abortable<T>(other: AbortSignal | undefined, work: (signal?: AbortSignal) => Promise<T>): Promise<T> {
    const own = this.options.signal;
    for (const signal of [own, other]) throwIfAborted(signal);
    if (!own || !other || own === other) return work(own ?? other);
    const both = new AbortController();
    const onAbort = (): void => both.abort(abortReason(own.aborted ? own : other));
    for (const signal of [own, other]) signal.addEventListener("abort", onAbort);
    try {
      return await work(both.signal);
    } finally {
      for (const signal of [own, other]) signal.removeEventListener("abort", onAbort);
    }
  }
}

function checkSsh(ssh: TransferOptions["ssh"]): void {
  if (ssh == null || typeof Object(ssh).start === "function") return;
  const words = [ssh].flat();
  if (!words[0] || words.some((word) => typeof word !== "string"))
    throw wrongArgument("ssh", "a command, or the result of sshTransport()", ssh);
}
