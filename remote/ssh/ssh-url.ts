// `ssh://user@host:port/path` and `user@host:path`: https://git-scm.com/docs/git-clone#_git_urls

import { GitError } from "../../lib/errors.js";
import { unescapeUrlText } from "../../lib/http/headers.js";
import { withoutCredentials } from "../../repo/remote-url.js";
import type { SshServer } from "./ssh-transport.js";

export interface SshUrl extends SshServer {
  /** As the server's program takes it. */
  readonly path: string;
  /** The whole, for a message. */
  readonly shown: string;
}

const URL_FORM = /^[a-z+]+:\/\/([^/]*)(\/.*)$/is;
/** Brackets hide the colons of an address, or of a port. */
const SCP_FORM = /^((?:[^/:[]*@)?\[[^\]/]*\]|[^/:]*):(?!\/\/)(.*)$/s;
/** A `ProxyCommand` puts both names into a line for the local shell, and older versions of `ssh` do not check them. */
const UNSAFE_HOST = /[\s\p{Cc}'"`$\\;&<>|(){},]/u;
const UNSAFE_USER = /[\p{Cc}'"`;&<>|(){}]|\s-|\\$/u;

export function parseSshUrl(url: string): SshUrl {
  const shown = withoutCredentials(url);
  const refuse = (reason: string): GitError => new GitError("UNSAFE_URL", `refusing '${shown}': ${reason}`);
  const invalid = (reason: string): GitError => new GitError("INVALID_ARGUMENT", `the SSH URL '${shown}' ${reason}`);
  const [login, fullPath] = URL_FORM.exec(url)?.slice(1).map(unescapeUrlText) ?? SCP_FORM.exec(url)?.slice(1) ?? [];
  if (fullPath === undefined) throw invalid("has no path");
  const { host, port, user } = serverOf(login);
  const path = fullPath.replace(/^\/(?=~)/, "");
  for (const [name, value] of Object.entries({ host, user, path }))
    if (value?.startsWith("-")) throw refuse(`its ${name} starts with a dash`);
  if (user?.includes(":")) throw invalid("holds a password, which SSH does not take from a URL");
  if (UNSAFE_HOST.test(host) || UNSAFE_USER.test(user ?? "")) throw refuse("a shell could misread its host or user");
  if (/[\0\n]/.test(path)) throw refuse("its path holds a line break or a zero byte");
  if (host === "") throw invalid("has no host");
  if (port !== undefined && (port < 1 || port > 65_535)) throw invalid("has a port that is out of range");
  return { host, port, user, path, shown };
}

function serverOf(login: string): SshServer {
  const [, before = "", inside = login, after = ""] = /^(.*@)?\[(.*)\](:\d*)?$/s.exec(login) ?? [];
  const [, user, place] = /^(?:(.*)@)?(.*)$/s.exec(before + inside) as RegExpExecArray;
  // More than one colon makes an IPv6 address.
  const [, host = place, port = after.slice(1)] = /^([^:]*):(\d*)$/.exec(place) ?? [];
  return { host, port: port === "" ? undefined : Number(port), user: user || undefined };
}

/** One word for the server's shell, in the one form that `git-shell` takes too. A C shell expands "!" even in quotes. */
export function shellQuote(text: string): string {
  return `'${text.replace(/['!]/g, "'\\$&'")}'`;
}
