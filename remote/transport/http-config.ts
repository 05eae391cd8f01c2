// Settings for some URLs only, as in `http.<url>.proxy`: https://git-scm.com/docs/git-config#Documentation/git-config.txt-httplturlgt
import type { Config } from "../../lib/config/config.js";
import { GitError } from "../../lib/errors.js";
import { relativeTo } from "../../lib/fs/path.js";
import { usualSpelling } from "../../lib/http/headers.js";
import { parseHttpUrl } from "../../lib/http/url.js";
import { trimEnd } from "../../lib/text.js";

/** The value of `http.<name>` for a URL: that of the closest match, and of equally close ones the last. */
export function httpSetting(config: Config, url: URL, name: string): string | undefined {
  return matching(config, url, name).at(-1)?.value;
}

/** What `http.extraHeader` adds to a request. One for no URL in particular may be a secret, so it needs `isTrusted`. */
export function extraHeaders(config: Config, url: URL, isTrusted: boolean): Record<string, string> {
  let headers: Record<string, string> = {};
  for (const { value, closeness } of matching(config, url, "extraheader")) {
    const [, name, text] = /^([\w-]+):[ \t]*([\t -~]*)$/.exec(value) ?? [];
    if (value === "") headers = {};
    else if (!name) throw new GitError("BAD_CONFIG", "a value of http.extraHeader is not a header such as Name: text");
    else if (closeness > 0 || isTrusted) headers[usualSpelling(name)] = text;
  }
  return headers;
}

function matching(config: Config, url: URL, name: string): { value: string; closeness: number }[] {
  const found = config.entries.flatMap(({ key, value }) => {
    const [, pattern, last] = /^http\.(?:(.*)\.)?([^.]*)$/s.exec(key) ?? [];
    const closeness = last !== name.toLowerCase() ? -1 : pattern === undefined ? 0 : closenessOf(pattern, url);
    return closeness < 0 ? [] : { value: value ?? "true", closeness };
  });
  return found.sort((a, b) => a.closeness - b.closeness);
}

/** How much of the host, and then of the path, a pattern spells out. -1 if it does not match. */
function closenessOf(text: string, url: URL): number {
  // A star stands for one name of the host, and not every parser of URLs takes it.
  const pattern = parseHttpUrl(text.replaceAll("*", "x--any"));
  if (pattern?.protocol !== url.protocol || pattern.port !== url.port) return -1;
  const [wanted, names] = [pattern.hostname.split("."), url.hostname.split(".")];
  const folder = trimEnd(pattern.pathname, "/");
  const fits = wanted.length === names.length && wanted.every((each, n) => each === "x--any" || each === names[n]);
  if (!fits || relativeTo(folder, url.pathname) === undefined) return -1;
  return pattern.hostname.replaceAll("x--any", "*").length * 2 ** 16 + folder.length;
}
