import type { RetryOptions } from "../lib/http/retry.js";
import type { Progress } from "../lib/progress.js";
import type { SshCommand, SshTransport } from "./ssh/ssh-transport.js";

/** What a server takes to let a client in. A token goes in `password`. */
export interface Credentials {
  /** Default: the name in the URL, or else the one that the host wants with a token. */
  username?: string;
  /** A password or a token. */
  password: string;
}

/** How far a transfer has come. `total` is 0 where it is not known. */
export interface RemoteProgress extends Progress {
  /** "server" is what the server says of its own work. "indexing" counts arrived objects, and "writing" a clone's files. */
  readonly phase: "server" | "receiving" | "indexing" | "writing" | "sending";
  /** One line for a person, safe to print, such as "Counting objects". */
  readonly message: string;
  /** Bytes received so far, or while sending, those sent. */
  readonly bytes: number;
}

/** Makes an HTTP request, as the global `fetch` does. */
export type Fetch = (
  url: string,
  init: Omit<RequestInit, "headers"> & { headers: Record<string, string> },
) => Promise<Response>;

/** Options of every call that reaches another repository. */
export interface TransferOptions extends RetryOptions {
  /** Makes each HTTP request. The place to go through a CORS proxy. Default: the global `fetch`; on Node, by way of any proxy. */
  fetch?: Fetch;
  /** For SSH URLs: a transport from "gitbale/ssh", or a program. Default on Node: `GIT_SSH_COMMAND`, `GIT_SSH` or `ssh`. */
  ssh?: SshTransport | SshCommand;
  /** Asked when a server wants credentials and refuses those at hand. `undefined` gives up. `url` holds none. */
  credentials?: (url: string) => Credentials | undefined | Promise<Credentials | undefined>;
  /** Asked before each URL that a server or a repository names: a redirect, a submodule, LFS. `false` fails with `UNSAFE_URL`. */
  allowUrl?: (url: string) => boolean | Promise<boolean>;
  /** Bytes that servers may send in all. Default 4 GiB. */
  maxFetchSize?: number;
  /** Refs that a server may list at once. Default 1,000,000. */
  maxRefs?: number;
  /** Stops the work, which then fails with the signal's reason. */
  signal?: AbortSignal;
  /** Called as data arrives. */
  onProgress?: (progress: RemoteProgress) => void;
}
