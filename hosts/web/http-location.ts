import { GitError } from "../../lib/errors.js";
import { basicAuthorization, unescapeUrlText } from "../../lib/http/headers.js";
import { asByteString } from "../../lib/text.js";
import { namesOf } from "../rooted-path.js";

/** Turns paths into URLs, all at or below one base, and keeps the base's credentials out of what is shown. */
export class HttpLocation {
  /** For a user name and password in the URL, which `fetch` refuses there. */
  readonly headers: Readonly<Record<string, string>>;
  readonly #base: string;
  /** Goes with every request, since it may be a token. */
  readonly #query: string;

  constructor(url: string | URL) {
    const { origin, pathname, search, username, password } = parse(url);
    this.#base = origin + pathname.replace(/\/$/, "");
    this.#query = search;
    const login = (username || password) && basicAuthorization(unescapeUrlText(username), unescapeUrlText(password));
    this.headers = login ? { Authorization: login } : {};
  }

  /** The URL for a message. */
  nameOf(path: string): string {
    return [this.#base, ...namesOf(path).map(escapeName)].join("/");
  }

  urlOf(path: string): string {
    return this.nameOf(path) + this.#query;
  }

  /** Whether a `Location` header names the same path as a folder. */
  addsSlash(path: string, target: string | null): boolean {
    return target?.split("?")[0].endsWith(`${escapeName(namesOf(path).at(-1) ?? "")}/`) ?? false;
  }
}

function parse(url: string | URL): URL {
  try {
    const parsed = new URL(url);
    if (/^https?:$/.test(parsed.protocol)) return parsed;
  } catch {
    // Its message would quote the URL, password and all.
  }
  throw new GitError("INVALID_ARGUMENT", "HttpFileSystem needs an absolute URL that starts with http: or https:");
}

/** By bytes, since a name need not be UTF-8. */
function escapeName(name: string): string {
  const escapeByte = (byte: string): string => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
  return asByteString(name).replace(/[^\w.~-]/g, escapeByte);
}
