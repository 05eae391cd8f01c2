// Git's own smart HTTP server on loopback, behind a small one that can imitate how hosting services differ.
import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";

/** The kinds of server that every transfer is tried against. */
export const SERVER_KINDS = {
  "version 2": {},
  "version 2 without filters": { filters: false },
  "version 0": { version: 0 },
  "version 0 without filters or unnamed ids": { version: 0, filters: false },
};

/**
 * Serves the repositories under `place` until the test ends.
 *
 * `quirk(request, backend)` may answer `{ status, headers, body }` in git's place, or change what `backend(request)`
 * gives. `body` may be an async iterable, and `cutAt` breaks the connection after so many of its bytes.
 */
export async function gitServer(place, { version = 2, filters = true, config = {}, quirk = undefined } = {}) {
  const settings = {
    "uploadpack.allowFilter": filters,
    "uploadpack.allowAnySHA1InWant": filters,
    "http.receivepack": true,
    ...config,
  };
  const seen = { requests: [], sent: 0, url: "" };
  const backend = (request) => askGit(place, settings, version, request);
  const server = createServer(async (incoming, outgoing) => {
    const [path, query = ""] = incoming.url.split("?");
    const request = { method: incoming.method, path, query, headers: incoming.headers, body: await buffer(incoming) };
    seen.requests.push(request);
    const { status = 200, headers, body = "", cutAt } = (await quirk?.(request, backend)) ?? (await backend(request));
    outgoing.writeHead(status, headers).flushHeaders();
    for await (const chunk of body[Symbol.asyncIterator] ? body : [Buffer.from(body).subarray(0, cutAt)]) {
      seen.sent += chunk.length;
      if (await new Promise((written) => outgoing.write(chunk, written))) return;
    }
    if (cutAt === undefined) outgoing.end();
    else outgoing.destroy();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return Object.assign(seen, { url: `http://127.0.0.1:${server.address().port}` });
}

async function askGit(place, settings, version, { method, path, query, headers, body }) {
  const flags = Object.entries(settings).flatMap(([key, value]) => ["-c", `${key}=${value}`]);
  const env = {
    GIT_PROJECT_ROOT: place.path,
    GIT_HTTP_EXPORT_ALL: "1",
    GIT_PROTOCOL: version === 2 ? (headers["git-protocol"] ?? "") : "",
    REQUEST_METHOD: method,
    PATH_INFO: decodeURIComponent(path),
    QUERY_STRING: query,
    CONTENT_TYPE: headers["content-type"] ?? "",
    CONTENT_LENGTH: String(body.length),
    HTTP_CONTENT_ENCODING: headers["content-encoding"] ?? "",
  };
  const output = place.git(...flags, "http-backend", { env, input: body, check: false });
  const end = output.indexOf("\r\n\r\n");
  const lines = output.toString("latin1", 0, end).split("\r\n");
  const {
    Status = "200",
    "Content-Length": _,
    ...rest
  } = Object.fromEntries(lines.map((line) => line.split(/: (.*)/, 2)));
  return { status: Number.parseInt(Status, 10), headers: rest, body: output.subarray(end + 4) };
}
