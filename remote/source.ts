// What a user types to name another repository: https://git-scm.com/docs/git-clone#_git_urls

import { checkText } from "../lib/arguments.js";
import type { Config } from "../lib/config/config.js";
import { GitError } from "../lib/errors.js";
import { fromNative, isWindowsPath, joinNative } from "../lib/fs/native-path.js";
import { normalize, relativeTo } from "../lib/fs/path.js";
import { unescapeUrlText } from "../lib/http/headers.js";
import { parseHttpUrl } from "../lib/http/url.js";
import { trimEnd } from "../lib/text.js";
import { applyInsteadOf, withoutCredentials } from "../repo/remote-url.js";

/** Where another repository is. */
export interface Address {
  readonly kind: "http" | "ssh" | "path";
  /** A URL, with any credentials that were given, or a path. */
  readonly location: string;
}

/** One way to read a source. */
export interface Reading extends Address {
  /** From `#rev`. */
  readonly rev?: string;
  /** From `#rev:folder`. */
  readonly folder?: string;
  /** From a web page's address: a ref and perhaps a folder, which only the remote's refs can tell apart. */
  readonly refAndFolder?: string;
}

const SHORTHANDS = new Map([
  ["github", "https://github.com/"],
  ["gitlab", "https://gitlab.com/"],
  ["bitbucket", "https://bitbucket.org/"],
  ["codeberg", "https://codeberg.org/"],
]);

/** What comes between the repository and the ref in the pages of GitLab, GitHub, Gitea and Bitbucket. */
const PAGE_WORDS = /(?:\/-)?\/(?:tree|blob|commits?|tags|releases\/tag|src(?:\/(?:branch|tag|commit))?)(?=\/[^/])/g;

/** The readings to try in turn, the likeliest first: a URL can look like a web page, and a path can hold a "#". */
export function readSource(text: string, config: Config): Reading[] {
  checkText("the source", text);
  const [place, fragment] = text.split(/#(.*)/s, 2);
  if (place === "") throw new GitError("INVALID_ARGUMENT", "the source is empty; name a URL or a path");
  const address = addressOf(config.getAll(remoteKey(place))[0] ?? place, config);
  if (address.kind === "http" && !parseHttpUrl(address.location))
    throw invalidUrl(fragment === undefined ? address.location : `${address.location}#${fragment}`);
  const [rev, folder] = (fragment ?? "").split(/:(.*)/s, 2);
  const plain = { ...address, rev: rev || undefined, folder: trimEnd(folder ?? "", "/") || undefined };
  if (address.kind === "path") return fragment === undefined ? [plain] : [addressOf(text, config), plain];
  return [...pageReadings(place, config), plain];
}

/** A URL or a path, after shorthands and `insteadOf`. */
export function addressOf(given: string, config: Config): Address {
  const rewritten = applyInsteadOf(config, given);
  const [, name = "", rest] = /^([a-z]+):(?!\/)(.+)$/s.exec(rewritten) ?? [];
  const base = SHORTHANDS.get(name);
  const url = base ? applyInsteadOf(config, base + rest) : rewritten;
  // It would pass for `host:path`, and its password would go to ssh and into messages.
  if (/^\s+[a-z]+:\/\/|^https?:[/\\](?!\/)/i.test(url))
    throw new GitError(
      "INVALID_ARGUMENT",
      "the URL is not valid: it must start as https:// does, with no space before",
    );
  const scheme = /^([a-z][a-z0-9+.-]*):(?:\/\/|:)/i.exec(url)?.[1].toLowerCase();
  if (scheme === "http" || scheme === "https") return { kind: "http", location: url };
  if (scheme === "file") return { kind: "path", location: pathOfFileUrl(url) };
  if (scheme && /^(?:ssh|git\+ssh|ssh\+git)$/.test(scheme)) return { kind: "ssh", location: url };
  if (scheme && scheme.length > 1)
    throw new GitError("UNSUPPORTED", `the protocol '${scheme}' is not supported; use an https or ssh URL, or a path`);
  // As in git, a colon before the first slash marks `host:path`. One letter is a drive.
  return { kind: /^[^/\\]{2,}?:/.test(url) ? "ssh" : "path", location: url };
}

/** A submodule's URL may start with "./" or "../", and then counts from its superproject's. */
export function resolveRelativeUrl(base: string, url: string): string {
  if (isWindowsPath(base) && /^\.\.?[\\/]/.test(url)) return joinNative(fromNative(base), url);
  if (!/^\.\.?\//.test(url)) return url;
  const [, root = "", path] = /^(\w[\w+.-]*:\/\/[^/]*|[^/\\]{2,}?:)?(.*)$/s.exec(base) as RegExpExecArray;
  // From a relative path, so that ".." past the top shows.
  const joined = normalize(`./${path.replace(/\?.*/s, "")}/${url}`);
  if (root !== "" && relativeTo("..", joined) !== undefined)
    throw new GitError("UNSAFE_URL", `the URL '${url}' leads above the root of its server`);
  return root + (path.startsWith("/") ? "/" : "") + joined;
}

/** `url` is whole, since only its last "@" shows where a password with a "#" ends. */
function invalidUrl(url: string): GitError {
  const hint = url.includes("@") ? '; in a password, write "/" as %2F, "?" as %3F and "#" as %23' : "";
  return new GitError("INVALID_ARGUMENT", `'${withoutCredentials(url)}' is not a valid URL${hint}`);
}

function remoteKey(name: string): string {
  return `remote.${name.replace(/[\n\0]/g, "")}.url`;
}

/** An owner, a group or a repository may itself be called "src" or "tree", so each such word gives a reading. */
function pageReadings(url: string, config: Config): Reading[] {
  const [, origin, path = ""] = /^(https?:\/\/[^/]+)(\/[^?]*)/i.exec(url) ?? [];
  if (/\.git\/?$/.test(path)) return [];
  const words = [...path.matchAll(PAGE_WORDS)].filter(({ index }) => index > 0);
  // GitLab's dash leaves no doubt.
  const marked = words.find(([word]) => word.startsWith("/-/"));
  return (marked ? [marked] : words).map(({ 0: word, index }) => ({
    ...addressOf(origin + path.slice(0, index), config),
    refAndFolder: trimEnd(unescapeUrlText(path.slice(index + word.length + 1)), "/"),
  }));
}

/** As in Git for Windows, a drive may stand in place of the host, and any other host is the server of a share. */
function pathOfFileUrl(url: string): string {
  const path = unescapeUrlText(url.replace(/^file:(?:\/\/(?:localhost)?(?=[\\/]|[a-z]:))?/i, ""));
  return path.replace(/^\/(?=[a-z]:[\\/])/i, "");
}
