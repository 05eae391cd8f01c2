// Where fetched objects and LFS content go.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { describe, expect, it, vi } from "vitest";
import * as portable from "../../api/index.js";
import { gitServer } from "../support/git-server.js";
import { expectFailure, gather, noise, scratch } from "../support/place.js";
import { withSubmodules } from "../support/samples.js";
import { unpack } from "../support/unpack.js";
import { basic, open, packet, remoteTar, tarOf, wantsLogin, wantsOf } from "./sample.js";

describe("a cache", () => {
  it("lets a second run fetch only the refs, and an offline one nothing", async () => {
    const place = scratch().init().commit({ a: "1", "docs/b": "b" });
    place.git("tag", "v1");
    const [server, cache] = [await gitServer(place.at("..")), scratch().file("cache")];
    const url = `${server.url}/repo`;
    await remoteTar(url, { cache }, { paths: ["docs"] });
    await expectFailure(remoteTar(url, { cache, offline: true }), "MISSING_OBJECT", /cache lacks/);
    await remoteTar(url, { cache });
    server.requests.length = 0;
    expect(await remoteTar(url, { cache })).toEqual(place.git("archive", "HEAD"));
    expect(server.requests.flatMap(wantsOf)).toEqual([]);
    place.commit({ a: "2" });
    expect(await remoteTar(`${url}#main`, { cache })).toEqual(place.git("archive", "HEAD"));
    server.requests.length = 0;
    expect(await remoteTar(url, { cache, offline: true })).toEqual(place.git("archive", "HEAD"));
    await expectFailure(remoteTar(`${url}#v1`, { cache, offline: true }), "UNKNOWN_REVISION", /cache knows nothing/);
    await expectFailure(open(`${url}2`, { cache, offline: true }), "NOT_A_REPOSITORY", /not in the cache/);
    expect(server.requests).toEqual([]);
  });

  it("serves a short id again with no fetch, and offline", async () => {
    const place = scratch().init().commit({ a: "1" }).commit({ a: "2" });
    const [server, cache] = [await gitServer(place.at("..")), scratch().file("cache")];
    const url = `${server.url}/repo#${place.text("rev-parse", "--short", "HEAD~1")}`;
    const tar = await remoteTar(url, { cache });
    server.requests.length = 0;
    for (const offline of [false, true]) expect(await remoteTar(url, { cache, offline })).toEqual(tar);
    expect(server.requests.flatMap(wantsOf)).toEqual([]);
  });

  it("serves offline what was fetched by id alone, such as a submodule", async () => {
    const top = withSubmodules();
    const [{ url }, cache] = [await gitServer(top.at("..")), scratch().path];
    const options = { rev: top.text("rev-parse", "HEAD"), recurseSubmodules: true };
    const tar = await remoteTar(`${url}/repo`, { cache }, options);
    expect(await remoteTar(`${url}/repo`, { cache, offline: true }, options)).toEqual(tar);
  });

  describe("that holds a part of history", () => {
    const place = scratch().init().commit({ a: "1" });
    const commit = "commit refs/heads/main\ncommitter A <a@example.com> 2000000000 +0000\ndata 0\n";
    const input = `${commit}from refs/heads/main^0\n${commit.repeat(69)}`;
    execFileSync("git", ["fast-import", "--quiet"], { cwd: place.path, env: place.env, input });
    const historyOf = async (url, cache) =>
      (await gather(portable.walkCommits(await open(url, { cache })))).map(({ id }) => id).join("\n");

    it("gets the rest from a server that refuses unnamed ids", async () => {
      const { url } = await gitServer(place.at(".."), { version: 0, filters: false });
      const cache = scratch().path;
      await (await open(`${url}/repo`, { cache })).resolve("HEAD~10");
      expect(await historyOf(`${url}/repo`, cache)).toBe(place.text("rev-list", "HEAD"));
    });

    it("does not take a server's failure for the end of history", async () => {
      const deeper = /deepen 8\b/;
      let isBroken = false;
      const quirk = ({ body }) => (isBroken && deeper.test(body) ? { body: packet("ERR out of memory") } : undefined);
      const [url, cache] = [`${(await gitServer(place.at(".."), { quirk })).url}/repo`, scratch().path];
      await (await open(url, { cache })).resolve("HEAD~2");
      isBroken = true;
      await expectFailure(historyOf(url, cache), "REMOTE_ERROR", /out of memory/);
    });
  });
});

describe("temporary storage", () => {
  const place = scratch()
    .init()
    .commit({ large: noise(5 * 2 ** 20), small: "1" });

  it("has no name on the disk that a crash could leave behind", async () => {
    const temporary = scratch().path;
    vi.stubEnv("TMPDIR", temporary);
    const tar = await remoteTar(`${(await gitServer(place.at(".."))).url}/repo`).finally(vi.unstubAllEnvs);
    expect([tar.equals(place.git("archive", "HEAD")), readdirSync(temporary)]).toEqual([true, []]);
  });

  it("can be a folder on any file system, which close() removes", async () => {
    const fs = new portable.MemoryFileSystem();
    const repo = await portable.openRemote(`${(await gitServer(place.at(".."))).url}/repo`, { fs, tempDir: "/tmp" });
    expect(await tarOf(repo, { paths: ["small"] })).toEqual(place.git("archive", "HEAD", "small"));
    expect([...fs.files()]).not.toEqual([]);
    await repo.close();
    expect(fs.readDirectory("/tmp")).toEqual([]);
    await expectFailure(repo.resolve("other"), "CLOSED");
  });
});

describe("LFS content", () => {
  const contents = new Map(
    Array.from({ length: 120 }, (_, n) => noise(50, n)).map((data) => [
      createHash("sha256").update(data).digest("hex"),
      data,
    ]),
  );
  const pointers = [...contents.keys()].map((oid) => [
    `${oid}.bin`,
    `version https://git-lfs.github.com/spec/v1\noid sha256:${oid}\nsize 50\n`,
  ]);
  const place = scratch()
    .init("repo.git")
    .commit({ ".gitattributes": "*.bin filter=lfs", ...Object.fromEntries(pointers) });
  const some = { lfs: true, paths: [pointers[0][0]] };

  /** The objects lie on another origin. `change` alters what the batch API says of each. */
  async function serve({ change = (object) => object, content = (oid) => ({ body: contents.get(oid) }) } = {}) {
    const store = await gitServer(place, { quirk: ({ path }) => content(path.slice(1)) });
    const action = ({ oid }) => ({ download: { href: `${store.url}/${oid}`, header: { "x-signed": oid } } });
    const batch = ({ path, body }) =>
      path === "/repo.git/info/lfs/objects/batch"
        ? {
            body: JSON.stringify({
              objects: JSON.parse(body).objects.map((each) => change({ ...each, actions: action(each) })),
            }),
          }
        : undefined;
    const server = await gitServer(place.at(".."), {
      quirk: (request) => wantsLogin("me:pw")(request) ?? batch(request),
    });
    return { store, server, url: `${server.url.replace("//", "//me:pw@")}/repo` };
  }

  it("comes through the batch API, and the credentials stay with their origin", async () => {
    const [{ store, server, url }, cache] = [await serve(), scratch().path];
    const tar = await remoteTar(url, { cache }, { lfs: true });
    expect(
      unpack(tar)
        .slice(1)
        .map(({ content }) => content),
    ).toEqual([...contents.keys()].sort().map((oid) => contents.get(oid)));
    const batches = server.requests.filter(({ path }) => path.endsWith("batch"));
    expect(batches.map(({ headers }) => headers.authorization)).toEqual([basic("me:pw"), basic("me:pw")]);
    expect(
      store.requests.filter(({ path, headers }) => headers.authorization || `/${headers["x-signed"]}` !== path),
    ).toEqual([]);
    expect(await remoteTar(url, { cache, offline: true }, { lfs: true })).toEqual(tar);
  });

  it("comes from a remote's lfsurl only for that remote", async () => {
    const [{ url }, other] = [await serve(), await gitServer(place, { quirk: () => ({ status: 404 }) })];
    const remote = (name, at) => ({ [`remote.${name}.url`]: at, [`remote.${name}.lfsurl`]: other.url });
    await remoteTar(url, { config: remote("origin", `${other.url}/else`) }, some);
    expect(other.requests).toEqual([]);
    await expectFailure(remoteTar("up", { config: remote("up", url) }, some), "REMOTE_ERROR", /LFS server.*404/);
  });

  it("sends an lfs.url on another origin its own password, and no other", async () => {
    const [{ url }, other] = [await serve(), await gitServer(place, { quirk: () => ({ status: 401 }) })];
    const config = { "lfs.url": other.url.replace("//", "//lfs:old@"), "http.extraHeader": "X-Secret: 1" };
    const env = { GITBALE_TOKEN: "secret" };
    await expectFailure(remoteTar(url, { config, env }, some), "AUTHENTICATION_FAILED");
    const sent = other.requests.map(({ headers }) => [headers.authorization, headers["x-secret"]]);
    expect(sent).toEqual([[basic("lfs:old"), undefined]]);
  });

  it("is asked for again when its URL has expired", async () => {
    const answers = [{ status: 403 }];
    const { url } = await serve({ content: (oid) => answers.shift() ?? { body: contents.get(oid) } });
    expect(unpack(await remoteTar(url, {}, some))[0].content).toEqual(noise(50, 0));
  });

  it.each([
    [{ content: () => ({ body: noise(50, "other") }) }, "CORRUPT_OBJECT", /\.bin: .*SHA-256/],
    [{ content: () => ({ body: noise(5000) }) }, "CORRUPT_OBJECT", /size/],
    [{ change: ({ oid }) => ({ oid, error: { message: "Over quota" } }) }, "MISSING_OBJECT", /Over quota/],
    [
      { change: ({ oid }) => ({ oid, actions: { download: { href: "file:///etc/passwd" } } }) },
      "UNSAFE_URL",
      /no HTTP/,
    ],
  ])("is refused where the server misbehaves (%#)", async (options, code, message) => {
    await expectFailure(remoteTar((await serve(options)).url, {}, some), code, message);
  });
});
