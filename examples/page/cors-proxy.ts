// A page may read another origin only with its leave, which git hosts do not give. A proxy gives it in their place.
import type { OpenRemoteOptions } from "gitbale";

type Fetch = NonNullable<OpenRemoteOptions["fetch"]>;

/** Asks for `<proxy>/<host>/<path>`, or for `<proxy><URL>` if the proxy's address ends in "?". */
export function throughProxy(address: string): Fetch {
  const takesUrl = address.endsWith("?");
  const proxy = new URL(address).href.replace(/\/*$/, takesUrl ? "" : "/");

  const send: Fetch = async (url, init): Promise<Response> => {
    const [scheme] = /^https?:\/\//.exec(url) ?? [""];
    const response = await fetch(proxy + (takesUrl ? url : url.slice(scheme.length)), { ...init, credentials: "omit" });
    // The library sends its later requests to where a redirect ended, which must be the server and not the proxy.
    const rest = response.url.startsWith(proxy) ? response.url.slice(proxy.length) : undefined;
    return rest === undefined
      ? response
      : Object.defineProperty(response, "url", { value: takesUrl ? rest : scheme + rest });
  };

  return async (url, init): Promise<Response> => {
    const { Authorization: login, ...headers } = init.headers;
    if (!login || init.redirect !== "follow") return send(url, init);
    // To the browser every host behind the proxy is one origin, so it would take the login along to any of them.
    const moved = await send(url, { ...init, headers });
    if (new URL(moved.url).origin !== new URL(url).origin) return moved;
    await moved.body?.cancel();
    return send(moved.url, { ...init, redirect: "error" });
  };
}
