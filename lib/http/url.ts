// HTTP URLs, kept apart from the credentials that they may hold.
import { trimEnd } from "../text.js";

/** `undefined` for anything else. The parser's own error would quote the URL, password and all. */
export function parseHttpUrl(text: string, base?: URL): URL | undefined {
  try {
    const url = new URL(text, base);
    return /^https?:$/.test(url.protocol) ? url : undefined;
  } catch {
    return undefined;
  }
}

export function withoutLogin({ origin, pathname, search }: URL): URL {
  return new URL(origin + pathname + search);
}

/** For a message. The query may be a token. */
export function shownUrl({ origin, pathname }: URL): string {
  return origin + trimEnd(pathname, "/");
}
