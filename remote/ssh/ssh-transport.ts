// What a runtime provides for SSH: a way to run one program on a server.

import type { GitError } from "../../lib/errors.js";

/** The programs that are ever run on a server. */
export type SshProgram = "git-upload-pack" | "git-receive-pack" | "git-lfs-authenticate";

/** Where to log in. Neither name can be taken for an option. */
export interface SshServer {
  /** A name or an address, without brackets. */
  readonly host: string;
  /** Where the URL names one. */
  readonly port: number | undefined;
  /** Where the URL names one. */
  readonly user: string | undefined;
}

/** One run of a program on a server. */
export interface SshCall extends SshServer {
  /** Under its usual name. */
  readonly program: SshProgram;
  /** What follows the program's name, quoted for the server's shell. */
  readonly operands: string;
  /** The value for the server's `GIT_PROTOCOL`. */
  readonly protocol: string | undefined;
  /** Whether the caller named this server, and not a repository's content. */
  readonly isTrusted: boolean;
  /** Takes what the server, or the client itself, writes to stderr. */
  onStderr(data: Uint8Array): void;
}

/** A program that runs, or is being started, on a server. It does not keep the process alive by itself. */
export interface SshChannel {
  /** Whether a person may be answering a question before the first output. */
  readonly mayPrompt: boolean;
  /** The next of its standard output, or `undefined` at the end. */
  read(): Promise<Uint8Array | undefined>;
  /** Settles once there is room for more. What the program no longer takes is dropped. */
  write(data: Uint8Array): Promise<void>;
  /** Its exit status, which is 255 where the connection failed, or else why it could not be started. */
  readonly ended: Promise<number | GitError>;
  /** Ends its input, and then the connection. */
  close(): Promise<void>;
}

/** A way to reach servers over SSH, as `sshTransport` of "gitbale/ssh" gives it. */
export interface SshTransport {
  /** Called by gitbale for each connection. Its details may change. */
  start(call: SshCall): SshChannel;
}

/** A program to use in place of `ssh`: a line for the shell, or the program and its first arguments. */
export type SshCommand = string | readonly string[];

/** The status with which `ssh` tells of its own failure. */
export const CONNECTION_FAILED = 255;
