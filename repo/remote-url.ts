import type { Config } from "../lib/config/config.js";

/** Where a remote fetches from, after `insteadOf`, in a form that is safe to publish. */
export function publicUrlOf(config: Config, remote: string): string | null {
  const [url] = config.getAll(`remote.${remote}.url`);
  return url ? withoutCredentials(applyInsteadOf(config, url)) : null;
}

/** Rewrites the longest start of a URL that a `url.<base>.insteadOf` names. */
export function applyInsteadOf(config: Config, url: string): string {
  return rewrite(config, /^url\.(.*)\.insteadof$/s, url) ?? url;
}

/** The same by `url.<base>.pushInsteadOf`. `undefined` if none names a start of it. */
export function applyPushInsteadOf(config: Config, url: string): string | undefined {
  return rewrite(config, /^url\.(.*)\.pushinsteadof$/s, url);
}

function rewrite(config: Config, keys: RegExp, url: string): string | undefined {
  let best = { base: "", prefix: "" };
  for (const { key, value: prefix } of config.entries) {
    const base = keys.exec(key)?.[1];
    if (base !== undefined && prefix && url.startsWith(prefix) && prefix.length > best.prefix.length)
      best = { base, prefix };
  }
  return best.prefix === "" ? undefined : best.base + url.slice(best.prefix.length);
}

/** Over HTTP, tokens travel as the user's name or in the query too. Over SSH the name is no secret, and is needed. */
export function withoutCredentials(url: string): string {
  const [, scheme = "", rest] = /^((?:[\w+.-]+::)?[\w+.-]+:\/\/)?(.*)$/s.exec(url.trim()) as RegExpExecArray;
  // People paste passwords that hold a slash or an @ unescaped, so after "name:" everything up to the last @ goes.
  // Only "/@" after a port, as in a scoped path, is taken for no such thing.
  const mayHavePassword =
    /^[^/:[]*:(?!\d+\/(?:[^@]*\/)?@)/.test(rest) && (scheme !== "" || /^[^:]*:[^:]*@[^@/:]+:/.test(rest));
  const end = (mayHavePassword ? rest : scheme && rest.split("/", 1)[0]).lastIndexOf("@");
  const user = end >= 0 && /ssh|^$/i.test(scheme) ? `${rest.slice(0, end).split(":", 1)[0]}@` : "";
  const place = rest.slice(end + 1);
  return scheme + user + (/http/i.test(scheme) ? place.split(/[?#]/, 1)[0] : place);
}
