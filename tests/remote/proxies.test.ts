import { once } from "node:events";
import { createServer, request } from "node:http";
import { createServer as createSecureServer } from "node:https";
import { connect } from "node:net";
import { describe, expect, it, onTestFinished } from "vitest";
import { gitServer } from "../support/git-server.js";
import { expectFailure, scratch } from "../support/place.js";
import { lacks } from "../support/tools.js";
import { basic, open, remoteTar } from "./sample.js";

const place = scratch().init().commit({ a: "1" });
const TAR = place.git("archive", "HEAD");

async function listening(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return server.address().port;
}

/** Passes each request on to git's server, whatever host it names. */
const forwardTo = (url) => (incoming, outgoing) => {
  const { pathname, search } = new URL(incoming.url, url);
  const options = { method: incoming.method, headers: incoming.headers };
  incoming.pipe(
    request(url + pathname + search, options, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    ),
  );
};

async function proxyFor(url) {
  const seen = [];
  const server = createServer(forwardTo(url)).on("request", ({ headers }) => seen.push(headers["proxy-authorization"]));
  server.on("connect", ({ url: target, headers }, client) => {
    seen.push(headers["proxy-authorization"]);
    const far = connect(Number(target.split(":")[1]), "127.0.0.1", () => client.write("HTTP/1.1 200 OK\r\n\r\n"));
    client
      .on("error", () => {})
      .pipe(far.on("error", () => {}))
      .pipe(client);
    onTestFinished(() => void client.destroy());
  });
  return { seen, address: `me:p%40ss@127.0.0.1:${await listening(server)}` };
}

it("goes through http_proxy or http.proxy, unless no_proxy names the host", async () => {
  const { url } = await gitServer(place.at(".."));
  const { seen, address } = await proxyFor(url);
  const usesProxy = async (options) => {
    seen.length = 0;
    await open(`${url}/repo`, options);
    return seen[0] === basic("me:p@ss");
  };
  expect(await remoteTar(`${url}/repo`, { env: { http_proxy: address } })).toEqual(TAR);
  expect(await usesProxy({ config: { [`http.${url}.proxy`]: `http://${address}` } })).toBe(true);
  expect(await usesProxy({ env: { http_proxy: address, no_proxy: "0.0.1, 10.0.0.0/8" } })).toBe(true);
  for (const no_proxy of ["*", "a.example,127.0.0.1", "127.0.0.0/8"])
    expect(await usesProxy({ env: { http_proxy: address, no_proxy } })).toBe(false);
  expect(await usesProxy({ env: { https_proxy: address } })).toBe(false);
});

describe.skipIf(lacks("openssl"))("a private authority", () => {
  it("is trusted once it is named, also through https_proxy", async () => {
    const keys = scratch();
    const subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"];
    const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", "key.pem"];
    keys.exec("openssl", "req", "-x509", ...key, ...subject, "-out", "ca.pem");
    const { url } = await gitServer(place.at(".."));
    const port = await listening(
      createSecureServer({ key: keys.read("key.pem"), cert: keys.read("ca.pem") }, forwardTo(url)),
    );
    const [source, GIT_SSL_CAINFO] = [`https://127.0.0.1:${port}/repo`, keys.file("ca.pem")];
    await expectFailure(open(source, { retries: 0 }), "IO_ERROR", /SELF_SIGNED/);
    await expectFailure(open(source, { config: { "http.sslCAInfo": keys.file("none") } }), "BAD_CONFIG", /missing/);
    expect(await remoteTar(`${url}/repo`, { config: { "http.sslCAInfo": keys.file("none") } })).toEqual(TAR);
    expect(await remoteTar(source, { config: { "http.sslCAInfo": GIT_SSL_CAINFO } })).toEqual(TAR);
    const { seen, address } = await proxyFor(url);
    expect(await remoteTar(source, { env: { GIT_SSL_CAINFO, https_proxy: address } })).toEqual(TAR);
    expect(seen[0]).toBe(basic("me:p@ss"));
  });
});
