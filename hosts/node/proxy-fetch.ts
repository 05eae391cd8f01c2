// Node's own `fetch` knows no proxy and no other authority than its own. Where git would use either, undici does the work.

import type { Dispatcher, Agent as UndiciAgent, ProxyAgent as UndiciProxyAgent } from "undici";
import type { Config } from "../../lib/config/config.js";
import { parseBoolean } from "../../lib/config/config.js";
import { GitError } from "../../lib/errors.js";
import { canonicalPath, readFile } from "../../lib/fs/file-system.js";
import { basicAuthorization, unescapeUrlText } from "../../lib/http/headers.js";
import { parseHttpUrl } from "../../lib/http/url.js";
import { asPlainUtf8 } from "../../lib/syntax/saved-text.js";
import { decodeText } from "../../lib/text.js";
import type { Fetch } from "../../remote/options.js";
import { httpSetting } from "../../remote/transport/http-config.js";
import { expandHome } from "../../repo/config-levels.js";
import type { Context, Environment } from "../../repo/context.js";
import { withoutCredentials } from "../../repo/remote-url.js";

/** How a request gets to its server. */
interface Route {
  readonly proxy: string | undefined;
  /** A file of the certificate authorities to trust. */
  readonly authorities: string | undefined;
  readonly verifies: boolean;
}

export function nodeFetch(context: Context, config: Config): Fetch {
  const dispatchers = new Map<string, Promise<Dispatcher>>();
  return async (url, init) => {
    const route = routeOf(context.env ?? {}, config, new URL(url));
    // Deno and Bun obey the proxy variables themselves.
    const isPlain =
      (!route.proxy && !route.authorities && route.verifies) || "deno" in process.versions || "bun" in process.versions;
    if (isPlain) return fetch(url, init);
    const undici = await import("undici");
    const key = JSON.stringify(route);
    const dispatcher = dispatchers.get(key) ?? dispatcherFor(undici, context, route);
    dispatchers.set(key, dispatcher);
    // Its types describe the same standard as the DOM's, in other words.
    const send = undici.fetch as unknown as (
      url: string,
      init: RequestInit & { dispatcher: Dispatcher },
    ) => Promise<Response>;
    return send(url, { ...init, dispatcher: await dispatcher });
  };
}

function routeOf(env: Environment, config: Config, url: URL): Route {
  // In capitals, HTTP_PROXY can be set by a request to a CGI program, so curl and git pass over it.
  const byScheme = url.protocol === "https:" ? env.https_proxy || env.HTTPS_PROXY : env.http_proxy;
  const proxy = httpSetting(config, url, "proxy") ?? (byScheme || env.all_proxy || env.ALL_PROXY);
  const usesTls = url.protocol === "https:" || proxy?.startsWith("https:");
  return {
    proxy: proxy && !isExempt(url, env.no_proxy ?? env.NO_PROXY ?? "") ? proxy : undefined,
    authorities: (usesTls && (env.GIT_SSL_CAINFO || httpSetting(config, url, "sslCAInfo"))) || undefined,
    verifies:
      env.GIT_SSL_NO_VERIFY === undefined && parseBoolean(httpSetting(config, url, "sslVerify") ?? "true") !== false,
  };
}

/** As curl reads `no_proxy`: a star, domains with all that is under them, addresses, and blocks such as 10.0.0.0/8. */
function isExempt({ hostname, host }: URL, list: string): boolean {
  const { BlockList, isIP } = process.getBuiltinModule("node:net");
  const name = hostname.replace(/^\[|[\].]$/g, "");
  return (list.toLowerCase().match(/[^\s,]+/g) ?? []).some((entry) => {
    const [, address, bits] = /^(.+)\/(\d{1,3})$/.exec(entry) ?? [];
    if (!address) {
      const domain = entry.replace(/^\*?\.|^\[|[\].]$/g, "");
      return entry === "*" || entry === host || name === domain || (!isIP(name) && name.endsWith(`.${domain}`));
    }
    const family = isIP(name);
    if (family === 0 || isIP(address) !== family || Number(bits) > (family === 4 ? 32 : 128)) return false;
    const block = new BlockList();
    block.addSubnet(address, Number(bits), family === 4 ? "ipv4" : "ipv6");
    return block.check(name, family === 4 ? "ipv4" : "ipv6");
  });
}

async function dispatcherFor(
  { Agent, ProxyAgent }: { Agent: typeof UndiciAgent; ProxyAgent: typeof UndiciProxyAgent },
  context: Context,
  { proxy, authorities, verifies }: Route,
): Promise<Dispatcher> {
  const tls = { ca: authorities && (await readAuthorities(context, authorities)), rejectUnauthorized: verifies };
  if (!proxy) return new Agent({ connect: tls });
  const url = parseHttpUrl(proxy.includes("://") ? proxy : `http://${proxy}`);
  if (!url) throw new GitError("UNSUPPORTED", `the proxy ${withoutCredentials(proxy)} is no HTTP or HTTPS proxy`);
  const token = url.username && basicAuthorization(unescapeUrlText(url.username), unescapeUrlText(url.password));
  return new ProxyAgent({
    uri: url.origin,
    token: token || undefined,
    requestTls: tls,
    proxyTls: tls,
    proxyTunnel: false,
  });
}

async function readAuthorities(context: Context, path: string): Promise<string> {
  const bytes = await readFile(context, await canonicalPath(context.fs, expandHome(context, path) ?? path));
  const text = bytes && decodeText(asPlainUtf8(bytes));
  if (text?.includes("-----BEGIN")) return text;
  throw new GitError(
    "BAD_CONFIG",
    `the file of certificate authorities ${path} ${bytes ? "is not in PEM form" : "is missing"}`,
  );
}
