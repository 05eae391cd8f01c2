// What lets a page on another origin reach a git server.
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { serve } from "../hosts/servers.js";

const GIT_HEADERS = ["accept", "authorization", "content-type", "git-protocol"];
const CORS = { "Access-Control-Allow-Origin": "*", "Access-Control-Allow-Headers": GIT_HEADERS.join() };

/** A quirk for `gitServer` that adds CORS headers to whatever `quirk` or git answers. */
export const withCors = (quirk) => async (request, backend) => {
  if (request.method === "OPTIONS") return { status: 204, headers: CORS };
  const answer = (await quirk?.(request, backend)) ?? (await backend(request));
  return { ...answer, headers: { ...answer.headers, ...CORS } };
};

/**
 * Passes `/<host>/<path>` and `/?<URL>` on until the test ends. `hosts` gives the server on loopback that stands for each
 * host, and any other is refused. A redirect leads through the proxy again.
 */
export async function corsProxy(hosts) {
  const proxy = await serve(async (request, response) => {
    const { method } = request;
    if (method === "OPTIONS") return response.writeHead(204, CORS).end();
    const [, start, host, path] = /^(\/\?https?:\/\/|\/)([^/]*)(.*)$/.exec(request.url);
    if (!hosts[host]) return response.writeHead(403, CORS).end();
    const headers = Object.entries(request.headers).filter(([name]) => GIT_HEADERS.includes(name));
    const body = method === "POST" ? await buffer(request) : undefined;
    const answer = await fetch(hosts[host].url + path, { method, headers, body, redirect: "manual" });
    const moved = answer.headers.has("Location") && new URL(answer.headers.get("Location"), `http://${host}`);
    response.writeHead(answer.status, {
      ...CORS,
      "Content-Type": answer.headers.get("Content-Type") ?? "text/plain",
      ...(moved && { Location: start + moved.host + moved.pathname + moved.search }),
    });
    response.end(Buffer.from(await answer.arrayBuffer()));
  });
  onTestFinished(proxy.stop);
  return proxy;
}
