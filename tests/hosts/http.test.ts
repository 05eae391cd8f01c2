import { rmSync, statSync } from "node:fs";
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from "vitest";
import { archive, openRepository } from "../../api/index.js";
import { HttpFileSystem } from "../../api/web.js";
import { retryDelayOf } from "../../lib/http/headers.js";
import { expectFailure, noise, scratch } from "../support/place.js";
import { lacks } from "../support/tools.js";
import { filesOf } from "../support/unpack.js";
import { nginx } from "./servers.js";

const DATA = noise(6 * 2 ** 20);

it.each([
  ["7", 7000],
  ["Sun, 06 Nov 1994 08:49:37 GMT", 7000],
  ["Sunday, 06-Nov-94 08:49:37 GMT", 7000],
  ["Sun Nov  6 08:49:37 1994", 7000],
  ["Sun, 06 Nov 1994 08:49:00 GMT", undefined],
  ["1.5", undefined],
  ["soon", undefined],
])("reads Retry-After: %s by the server's clock", (value, delay) => {
  expect(retryDelayOf(new Headers({ "Retry-After": value, Date: "Sun, 06 Nov 1994 08:49:30 GMT" }))).toBe(delay);
});

describe.skipIf(lacks("nginx"))("HttpFileSystem", () => {
  let [www, server, count] = [];
  beforeAll(async () => {
    [www, count] = [scratch().write({ "files/data": DATA, secret: "secret" }), 0];
    server = await nginx(www.path, "location /moved/ { return 302 /files/data; }");
  });
  afterAll(() => server.stop());
  afterEach(() => vi.useRealTimers());

  /** A file system whose requests are logged, and pass through `alter(request, send)` on their way to nginx. */
  function connect(folder, { alter = (_, send) => send(), ...options } = {}) {
    const requests = [];
    const logged = async (url, init) => {
      const request = { url, path: new URL(url).pathname, headers: init.headers, n: requests.length };
      requests.push(request);
      const response = await alter(request, (changes) => fetch(url, { ...init, ...changes }));
      request.length = Number(response.headers.get("Content-Length"));
      return response;
    };
    return {
      fs: new HttpFileSystem(new URL(folder, server.url), { fetch: logged, retryDelay: 0, ...options }),
      requests,
    };
  }

  function published(files = { "a.txt": "one\n" }, { isNoise = false } = {}) {
    const name = `repo${count++}`;
    const place = www.init(name);
    // Noise has no deltas, and git would spend seconds on looking for them and on compressing it twice.
    if (isNoise) place.write({ ".git/info/attributes": "* -delta\n" }).git("config", "core.looseCompression", "0");
    place.commit(files);
    place.git("gc", "-q");
    return { place, folder: `/${name}/.git` };
  }

  const tarOf = async (repo, options) =>
    Buffer.from(await (await archive(repo, { format: "tar", ...options })).bytes());
  const readData = async (fs, at = 100_000, length = 10) =>
    Buffer.from(await (await fs.open("/data")).read(at, length));
  const answer = (status, headers, body = null) => new Response(body, { status, headers });
  const withHeaders = async (response, headers) =>
    answer(response.status, { ...Object.fromEntries(response.headers), ...headers }, await response.arrayBuffer());

  it("archives one folder for under 5% of the pack", async () => {
    const files = Array.from({ length: 400 }, (_, n) => [`folder${n % 100}/${n}.bin`, noise(40_000, n)]);
    const { place, folder } = published(Object.fromEntries(files), { isNoise: true });
    const { fs, requests } = connect(folder);
    const tar = await tarOf(await openRepository("/", { fs }), { paths: ["folder42"] });
    expect(tar.equals(place.git("archive", "HEAD", "folder42"))).toBe(true);
    const { size } = statSync(www.file(requests.find(({ path }) => path.endsWith(".pack")).path));
    expect(requests.reduce((sum, { length }) => sum + length, 0)).toBeLessThan(size * 0.05);
  });

  it("opens a repository and knows all its refs after four requests", async () => {
    const { place, folder } = published();
    for (let n = 0; n < 10; n++) place.git("tag", `loose${n}`);
    place.git("update-server-info");
    const { fs, requests } = connect(folder, { maxAge: Number.POSITIVE_INFINITY });
    const repo = await openRepository("/", { fs });
    expect(await repo.refs.list()).toHaveLength(11);
    expect(await repo.resolve("loose7")).toBe(place.text("rev-parse", "HEAD"));
    expect(requests.map(({ path }) => path.slice(folder.length))).toEqual([
      "/HEAD",
      "/commondir",
      "/config",
      "/info/refs",
    ]);
  });

  it("sees a moved branch and a repack once the refs are a second old", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const { place, folder } = published({ "a.txt": "one\n", "big.bin": noise(200_000) });
    const repo = await openRepository("/", connect(folder));
    await tarOf(repo, { paths: ["a.txt"] });
    place.commit({ "a.txt": "two\n" }).git("repack", "-adq");
    expect(await repo.resolve("main")).toBe(place.text("rev-parse", "HEAD~"));
    vi.advanceTimersByTime(1000);
    expect((await tarOf(repo)).equals(place.git("archive", "HEAD"))).toBe(true);
  });

  it("finds an alternate under the same URL", async () => {
    const { place } = published();
    www.git("clone", "-q", "--bare", place.path, "host/origin.git");
    www.git("clone", "-q", "--bare", "--shared", "host/origin.git", "host/fork.git");
    www.write({ "host/fork.git/objects/info/alternates": "../../origin.git/objects\n" });
    for (const name of ["origin", "fork"]) www.at(`host/${name}.git`).git("update-server-info");
    expect(filesOf(await tarOf(await openRepository("/fork.git", connect("/host"))))).toEqual({ "a.txt": "one\n" });
  });

  it.each(["info/refs", "objects/info/packs"])("asks for git update-server-info when %s is missing", async (list) => {
    const { place, folder } = published();
    rmSync(place.file(`.git/${list}`));
    await expectFailure(openRepository("/", connect(folder)).then(tarOf), "UNSUPPORTED", /update-server-info/);
  });

  it("names info/refs when it is damaged", async () => {
    const { place, folder } = published();
    place.write({ ".git/info/refs": "nonsense\n" });
    await expectFailure(openRepository("/", connect(folder)).then(tarOf), "CORRUPT_REF", /info\/refs.*nonsense/);
  });

  it("says why there is no repository", async () => {
    await expectFailure(openRepository("/", connect("/nowhere")), "NOT_A_REPOSITORY", /nowhere\/HEAD.*404/);
    const denied = connect("/files", { alter: () => answer(403) });
    await expectFailure(openRepository("/", denied), "NOT_A_REPOSITORY", /403.*credentials/);
  });

  it("takes a web page in place of a missing file for no file", async () => {
    const page = () => answer(200, { "Content-Type": "text/html" }, "<!doctype html>");
    const alter = (_, send) => send().then((response) => (response.ok ? response : page()));
    const repo = await openRepository("/", connect(published().folder, { alter }));
    expect(filesOf(await tarOf(repo))).toEqual({ "a.txt": "one\n" });
  });

  it("refuses to list a folder that no list describes", () =>
    expectFailure(connect("/").fs.readDirectory("/files"), "UNSUPPORTED", /cannot list/));

  it("merges reads that are near each other, and no others", async () => {
    const { fs, requests } = connect("/files");
    const file = await fs.open("/data");
    const starts = [1_010_000, 3_000_000, 1_000_000, 1_000_500];
    const found = await Promise.all(starts.map((at) => file.read(at, 1000)));
    expect(found).toEqual(starts.map((at) => new Uint8Array(DATA.subarray(at, at + 1000))));
    expect(requests.slice(1).map(({ headers }) => headers.Range)).toEqual([
      "bytes=1000000-1010999",
      "bytes=3000000-3000999",
    ]);
  });

  it("reads further and further ahead of a stream", async () => {
    const { fs, requests } = connect("/files");
    const [file, chunks] = [await fs.open("/data"), []];
    for (let at = 0; at < DATA.length; at += 2 ** 18) chunks.push(await file.read(at, 2 ** 18));
    expect(Buffer.concat(chunks).equals(DATA)).toBe(true);
    expect(requests.length).toBeLessThan(chunks.length / 3);
  });

  it("asks for the rest when a server sends less of a range", async () => {
    const alter = ({ headers }, send) => {
      const start = Number(/\d+/.exec(headers.Range));
      return send({ headers: { Range: `bytes=${start}-${start + 999}` } });
    };
    expect(await readData(connect("/files", { alter }).fs, 500, 2500)).toEqual(DATA.subarray(500, 3000));
  });

  it("fetches a pack once from a server that ignores Range, within a limit", async () => {
    const { folder } = published({ "big.bin": noise(300_000) });
    const alter = (_, send) => send({ headers: {} });
    const { fs, requests } = connect(folder, { alter, maxDownloadSize: 400_000 });
    const repo = await openRepository("/", { fs, cacheSize: 0 });
    for (let n = 0; n < 2; n++) await tarOf(repo);
    expect(requests.filter(({ path }) => path.endsWith(".pack"))).toHaveLength(1);
    const limited = openRepository("/", connect(folder, { alter, maxDownloadSize: 100_000 }));
    await expectFailure(limited.then(tarOf), "LIMIT_EXCEEDED", /limit.*maxDownloadSize/);
  });

  it("fetches a file whole when its ranges count compressed bytes", async () => {
    const alter = async ({ headers }, send) =>
      headers.Range ? answer(206, { "Content-Encoding": "gzip", "Content-Range": "bytes 0-1/9" }, "??") : send();
    expect(await readData(connect("/files", { alter }).fs)).toEqual(DATA.subarray(100_000, 100_010));
  });

  it.each([
    ["tells its last byte", (send) => send(), 0],
    ["refuses to tell its last byte", () => answer(416), 1],
  ])("reads a pack from a server that gives no size with a range, and %s", async (_, lastByte, wholePacks) => {
    const { place, folder } = published({ "a.txt": "one\n", "big.bin": noise(300_000) });
    const alter = async ({ headers }, send) => {
      const response = await (headers.Range === "bytes=-1" ? lastByte(send) : send());
      const range = response.headers.get("Content-Range");
      return range ? withHeaders(response, { "content-range": range.replace(/\d+$/, "*") }) : response;
    };
    const { fs, requests } = connect(folder, { alter });
    expect((await tarOf(await openRepository("/", { fs }))).equals(place.git("archive", "HEAD"))).toBe(true);
    expect(requests.filter(({ path, headers }) => path.endsWith(".pack") && !headers.Range)).toHaveLength(wholePacks);
  });

  it("waits until the date in Retry-After, in place of its own delay", async () => {
    vi.useFakeTimers();
    const alter = ({ n }) =>
      n ? answer(404) : answer(503, { "Retry-After": new Date(Date.now() + 9000).toUTCString() });
    const { fs, requests } = connect("/files", { alter });
    const found = fs.stat("/data");
    await vi.advanceTimersByTimeAsync(7000);
    expect(requests).toHaveLength(1);
    await vi.advanceTimersByTimeAsync(2000);
    expect(await found).toBeUndefined();
  });

  it("takes 416 for an empty file, as object stores send it", async () => {
    expect(await connect("/files", { alter: () => answer(416) }).fs.stat("/empty")).toEqual({ kind: "file", size: 0 });
  });

  it("never mixes two versions of a file", async () => {
    const alter = async ({ n }, send) => withHeaders(await send(), { etag: `"${n}"` });
    await expectFailure(readData(connect("/files", { alter }).fs), "FILE_CHANGED", /files\/data changed/);
  });

  it("reads a pack from mirrors whose ETags differ", async () => {
    const { place, folder } = published({ "big.bin": noise(300_000) });
    const alter = async ({ n }, send) => withHeaders(await send(), { etag: `"${n}"` });
    const tar = await tarOf(await openRepository("/", connect(folder, { alter })));
    expect(tar.equals(place.git("archive", "HEAD"))).toBe(true);
  });

  const PASSING = {
    "a network error": () => Promise.reject(new TypeError("fetch failed")),
    "status 503": () => answer(503),
    "status 429": () => answer(429, { "Retry-After": "0" }),
    "a body cut short": () => answer(206, { "Content-Range": `bytes 100000-100009/${DATA.length}` }, "12345"),
    "a body that breaks off": () =>
      answer(200, {}, new ReadableStream({ pull: (stream) => stream.error(new Error()) })),
  };
  it.each(Object.keys(PASSING))("tries again after %s", async (failure) => {
    const { fs, requests } = connect("/files", { alter: ({ n }, send) => (n % 4 ? PASSING[failure]() : send()) });
    expect(await readData(fs)).toEqual(DATA.subarray(100_000, 100_010));
    expect(requests).toHaveLength(5);
  });

  it("gives up after the retries, and does not remember the failure", async () => {
    const { fs } = connect("/files", { retries: 1, alter: ({ n }, send) => (n < 2 ? answer(500) : send()) });
    await expectFailure(fs.stat("/data"), "IO_ERROR", /files\/data: the server answered 500, after 2 tries/);
    expect(await fs.stat("/data")).toMatchObject({ size: DATA.length });
  });

  it.each([
    ["before", () => new Promise(() => {})],
    ["during", () => answer(200, {}, new ReadableStream())],
  ])("gives up on a server that falls silent %s its answer", (_, alter) =>
    expectFailure(connect("/files", { alter, timeout: 1 }).fs.stat("/data"), "IO_ERROR", /no answer for 1 ms/),
  );

  it.each([
    ["401", answer(401), /401.*credentials/],
    ["a hidden Content-Range", answer(206, {}, "x"), /Content-Range/],
    ["another range", answer(206, { "Content-Range": "bytes 5-5/9" }, "x"), /sent bytes 5–5/],
  ])("fails at once on %s", async (_, response, message) => {
    const { fs, requests } = connect("/files", { alter: () => response });
    await expectFailure(fs.stat("/data"), "IO_ERROR", message);
    expect(requests).toHaveLength(1);
  });

  it("follows a redirect only through a fetch that does", async () => {
    await expectFailure(connect("/moved").fs.stat("/data"), "IO_ERROR", /redirects/);
    const { fs } = connect("/moved", { alter: (_, send) => send({ redirect: "follow" }) });
    expect(await fs.stat("/data")).toMatchObject({ size: DATA.length });
  });

  it("requests nothing outside its URL", async () => {
    const { fs, requests } = connect("/files/");
    for (const path of [
      "../secret",
      "/a/../../secret",
      "/%2e%2e/secret",
      "/..%2fsecret",
      "/..\\secret",
      "//secret",
      "/data?",
      "/data#",
    ])
      expect(await fs.open(path), path).toBeUndefined();
    expect(requests.filter(({ path }) => !path.startsWith("/files/"))).toEqual([]);
  });

  it("sends the credentials in its URL, and keeps them out of messages", async () => {
    const alter = ({ url }) => Promise.reject(new TypeError(`cannot reach ${url}`));
    const { fs, requests } = connect(`${server.url.replace("//", "//zo%C3%AB:hunter2@")}/files?sig=token`, { alter });
    const { message } = await fs.stat("/data").catch((error) => error);
    expect(message).toBe(`cannot read ${server.url}/files/data: the request failed, after 4 tries`);
    expect(requests[0]).toMatchObject({
      url: `${server.url}/files/data?sig=token`,
      headers: { Authorization: `Basic ${Buffer.from("zoë:hunter2").toString("base64")}` },
    });
  });

  it.each([
    ["/relative", {}, /absolute URL/],
    ["file:///repo.git", {}, /http:/],
    ["http://127.0.0.1/", { retries: -1 }, /retries/],
  ])("refuses %s with %o", (url, options, message) =>
    expectFailure(
      Promise.resolve().then(() => new HttpFileSystem(url, options)),
      "INVALID_ARGUMENT",
      message,
    ),
  );
});
