// SSH without a program, for where there is no `ssh` or the key is not in a file.

import { userInfo } from "node:os";
import ssh2 from "ssh2";
import { checkBytes, checkOptions, checkText } from "../../../lib/arguments.js";
import { GitError } from "../../../lib/errors.js";
import type { SshCall, SshChannel, SshTransport } from "../../../remote/ssh/ssh-transport.js";
import type { HostKeyCheck } from "./host-keys.js";
import { hostKeyRule } from "./host-keys.js";
import { Ssh2Channel } from "./ssh2-channel.js";

/** Options of `sshTransport`. At least one of `privateKey`, `password` and `agent` is needed. */
export interface SshTransportOptions {
  /** How to know the server. Nothing is sent to one that fails this. */
  hostKey: HostKeyCheck;
  /** For a URL that names no user. Default: the name of this process's user. */
  username?: string;
  /** The content of a key file, in OpenSSH's, PEM or PuTTY's format. */
  privateKey?: string | Uint8Array;
  /** Of `privateKey`. */
  passphrase?: string;
  /** It goes only to a host that the caller named, never to a submodule's other host. */
  password?: string;
  /** The socket of an agent, such as `process.env.SSH_AUTH_SOCK`, or "pageant". */
  agent?: string;
  /** What the server's shell runs in place of `git-upload-pack`, such as its full path. */
  uploadPack?: string;
  /** Likewise for `git-receive-pack`. */
  receivePack?: string;
  /** Likewise for `git-lfs-authenticate`. */
  lfsAuthenticate?: string;
}

/** A way to reach SSH servers through the `ssh2` package. Pass it as the option `ssh`, to any number of calls. */
export function sshTransport(options: SshTransportOptions): SshTransport {
  checkOptions(options);
  const rule = hostKeyRule(options.hostKey);
  const { username, passphrase, password, agent, uploadPack, receivePack, lfsAuthenticate } = options;
  const texts = { username, passphrase, password, agent, uploadPack, receivePack, lfsAuthenticate };
  for (const [name, value] of Object.entries(texts)) checkText(name, value ?? "");
  const privateKey = checkedKey(options);
  if (!privateKey && password === undefined && !agent)
    throw new GitError("INVALID_ARGUMENT", "there is no way to log in; give privateKey, password or agent");
  const programs = {
    "git-upload-pack": uploadPack,
    "git-receive-pack": receivePack,
    "git-lfs-authenticate": lfsAuthenticate,
  };
  return {
    start(call: SshCall): SshChannel {
      const user = call.user ?? username ?? ownName();
      const login = { username: user, privateKey, passphrase, agent, password: call.isTrusted ? password : undefined };
      return new Ssh2Channel(call, login, rule, `${programs[call.program] ?? call.program} ${call.operands}`);
    },
  };
}

function checkedKey({ privateKey, passphrase }: SshTransportOptions): Buffer | undefined {
  if (privateKey == null) return undefined;
  if (typeof privateKey !== "string") checkBytes("privateKey", privateKey);
  const key = Buffer.from(privateKey);
  const parsed = ssh2.utils.parseKey(key, passphrase);
  if (parsed instanceof Error) throw new GitError("INVALID_ARGUMENT", `privateKey cannot be read: ${parsed.message}`);
  if (parsed.isPrivateKey?.() === false) throw new GitError("INVALID_ARGUMENT", "privateKey holds a public key");
  return key;
}

function ownName(): string {
  try {
    return userInfo().username;
  } catch (cause) {
    throw new GitError("INVALID_ARGUMENT", "this process's user has no name; give one in the URL", { cause });
  }
}
