// Each quirk of a hosting service, and each way in which a server can fail, in front of git's own server.
import { describe, expect, it } from "vitest";
import { archive, listRemote } from "../../api/node.js";
import { gitServer } from "../support/git-server.js";
import { expectFailure, noise, scratch } from "../support/place.js";
import { basic, open, packet, remoteTar, tarOf, wantsLogin, wantsOf, withLines } from "./sample.js";

const root = scratch();
const place = root.init("group/sub/repo.git").commit({ a: "1", "docs/b": "1" });
place.git("branch", "feature/x");
place.git("branch", "feature-y");
place.commit({ a: noise(50_000), "docs/b": "2" }).commit({ a: noise(50_000, 1) });
root.init("empty");
const [TAR, DOCS] = [place.git("archive", "HEAD"), place.git("archive", "HEAD~1", "docs")];
const PATH = "/group/sub/repo.git";
const isFetch = (request) => wantsOf(request).length > 0;

async function serve(options) {
  const server = await gitServer(root, options);
  return Object.assign(server, { repo: server.url + PATH });
}

describe("a host that", () => {
  it("serves only clients named git", async () => {
    const quirk = ({ headers }) => (headers["user-agent"].startsWith("git/") ? undefined : { status: 403 });
    expect(await remoteTar((await serve({ quirk })).repo)).toEqual(TAR);
  });

  it("redirects a URL without .git gets its later requests at the new one", async () => {
    const quirk = ({ path, query }) =>
      path.startsWith(PATH) ? undefined : { status: 301, headers: { Location: `${PATH}/info/refs?${query}` } };
    const server = await serve({ quirk });
    expect(await remoteTar(`${server.url}/group/sub/repo`)).toEqual(TAR);
    expect(server.requests.filter(({ path }) => !path.startsWith(PATH))).toHaveLength(1);
  });

  it("speaks only version 0, wants multi_ack, and has no side band, offset deltas or symref", async () => {
    const quirk = async (request, backend) => {
      if (isFetch(request) && !request.body.includes("multi_ack")) return { status: 400 };
      if (request.method === "POST") return undefined;
      const dropped = / (?:side-band\S*|ofs-delta|symref=\S+|multi_ack_detailed)/g;
      return withLines(await backend(request), (line) => line.replace(dropped, ""));
    };
    const { repo } = await serve({ version: 0, filters: false, quirk });
    expect(await remoteTar(repo.replace("//", "//user@"))).toEqual(TAR);
    expect((await listRemote(repo, { env: {} })).head).toBe(null);
  });

  it.each([{ body: packet("ERR upload-pack: not our ref") }, { body: "" }, { status: 400 }])(
    "refuses ids that no ref names, with %o",
    async (refusal) => {
      const named = place.text("show-ref", "--head");
      const quirk = (request) => (wantsOf(request).every((id) => named.includes(id)) ? undefined : refusal);
      const { repo } = await serve({ quirk });
      expect(await remoteTar(repo, {}, { rev: place.text("rev-parse", "HEAD~1"), paths: ["docs"] })).toEqual(DOCS);
      expect(await remoteTar(repo, {}, { rev: "HEAD~1", paths: ["docs"] })).toEqual(DOCS);
    },
  );

  it.each(["uploadpackfilter.tree.allow", "uploadpackfilter.allow"])("sets %s to false", async (key) => {
    const { repo } = await serve({ config: { [key]: false } });
    expect(await remoteTar(repo, {}, { rev: "HEAD~1", paths: ["docs"] })).toEqual(DOCS);
  });

  it("lists a ref with an invalid name", async () => {
    const quirk = async (request, backend) =>
      withLines(await backend(request), (line) => line.replace("feature-y", "../\x1b[2J"));
    const warnings = [];
    const { refs } = await listRemote((await serve({ quirk })).repo, {
      env: {},
      onWarning: (each) => warnings.push(each.message),
    });
    expect(refs.map(({ name }) => name)).toEqual(["HEAD", "refs/heads/feature/x", "refs/heads/main"]);
    expect(warnings).toEqual([expect.stringContaining("../\\x1b[2J")]);
  });
});

describe("a source", () => {
  it.each([
    "/tree/feature/x/docs",
    "/-/tree/feature/x/docs?ref_type=heads",
    "/src/branch/feature/x/docs/",
    "#feature/x:docs/",
  ])("that ends in %s names a branch and a folder", async (ending) => {
    const local = await tarOf(await place.open(), { rev: "feature/x:docs", mtime: 1 });
    expect(await remoteTar((await serve()).repo + ending, {}, { mtime: 1 })).toEqual(local);
  });

  it.each([
    ["github:owner/name#main", "https://github.com/owner/name"],
    ["gitlab:group/sub/name", "https://gitlab.com/group/sub/name"],
    ["bitbucket:owner/name", "https://bitbucket.org/owner/name"],
    ["codeberg:owner/name", "https://codeberg.org/owner/name"],
    ["work:name", "https://git.example/team/name"],
    ["upstream", "https://git.example/team/other"],
  ])("%s stands for %s", async (source, url) => {
    const asked = [];
    const fetch = async (target) => asked.push(target) && new Response(null, { status: 404 });
    const config = { "url.https://git.example/team/.insteadOf": "work:", "remote.upstream.url": "work:other" };
    await expectFailure(open(source, { fetch, config }), "NOT_A_REPOSITORY", /404/);
    expect(asked).toEqual([`${url}/info/refs?service=git-upload-pack`]);
  });

  it.each(["ext::sh -c id", "ftp://git.example/a"])("%s is refused", (source) =>
    expectFailure(open(source), "UNSUPPORTED", /protocol/),
  );
});

describe("credentials", () => {
  it.each(["x-access-token", "oauth2", "x-token-auth"])("from GITBALE_TOKEN get the user %s", async (user) => {
    const { repo } = await serve({ quirk: wantsLogin(`${user}:secret`) });
    expect(await remoteTar(repo, { env: { GITBALE_TOKEN: "secret" } })).toEqual(TAR);
  });

  it("come from the URL, .netrc in any encoding, a callback or a header in the config", async () => {
    const { repo, url } = await serve({ quirk: wantsLogin("mé:p@ss word") });
    const netrc =
      '# A comment\r\nmachine other login a password b\r\nmachine 127.0.0.1\r\n login mé password "p@ss word"\r\n';
    const home = scratch().write({ ".netrc": Buffer.from(`\ufeff${netrc}`, "utf16le") });
    const asked = [];
    const credentials = (target) => ({ username: "mé", password: asked.push(target) > 1 ? "p@ss word" : "typo" });
    const config = { [`http.${url}/group.extraHeader`]: `AUTHORIZATION: ${basic("mé:p@ss word")}` };
    const headOf = async (source, options) => (await listRemote(source, { env: {}, ...options })).head;
    expect(await headOf(repo.replace("//", "//m%C3%A9:p%40ss%20word@"))).toBe("refs/heads/main");
    for (const options of [{ env: { HOME: home.path } }, { credentials }, { config }])
      expect(await headOf(repo, options)).toBe("refs/heads/main");
    expect(asked).toEqual([repo, repo]);
  });

  it("that are wrong or missing are named, and never shown", async () => {
    const { repo } = await serve({ quirk: wantsLogin("me:right") });
    await expectFailure(open(repo), "AUTHENTICATION_FAILED", /wants credentials/);
    const wrong = `${repo.replace("//", "//me:hunter2@")}?token=hunter2`;
    await expectFailure(open(wrong), "AUTHENTICATION_FAILED", /^(?!.*hunter2).*refuses the credentials/);
  });

  it("do not follow a redirect to another origin", async () => {
    const other = await serve({ quirk: wantsLogin("me:secret") });
    const quirk = ({ query }) => ({ status: 302, headers: { Location: `${other.repo}/info/refs?${query}` } });
    const source = (await serve({ quirk })).repo.replace("//", "//me:secret@");
    const options = { env: { GITBALE_TOKEN: "me:secret" }, config: { "http.extraHeader": "Private-Token: secret" } };
    await expectFailure(open(source, options), "AUTHENTICATION_FAILED");
    expect(other.requests.map(({ headers }) => headers.authorization ?? headers["private-token"])).toEqual([undefined]);
  });
});

describe("a URL that a server names", () => {
  const redirecting = (Location) => async () => new Response(null, { status: 302, headers: { Location } });

  it.each([
    ["http://git.example/a/info/refs", /HTTPS to HTTP/],
    ["file:///etc/info/refs", /no HTTP URL/],
    ["https://inner.example/a/info/refs", /allowUrl/],
  ])("is refused: %s", async (target, reason) => {
    const allowUrl = (url) => !url.includes("inner");
    await expectFailure(open("https://git.example/a", { fetch: redirecting(target), allowUrl }), "UNSAFE_URL", reason);
  });

  it("is followed only so often", () =>
    expectFailure(
      open("https://git.example/a", { fetch: redirecting("/a/info/refs") }),
      "REMOTE_ERROR",
      /without end/,
    ));

  it.each([place.path, `file://${place.path}`, "../../../../../etc", "-oProxyCommand=x"])(
    "is never the path or option %s",
    async (url) => {
      const served = scratch()
        .init()
        .write({ ".gitmodules": `[submodule "s"]\npath = s\nurl = ${url}\n` });
      served.git("update-index", "--add", ".gitmodules", "--cacheinfo", `160000,${place.text("rev-parse", "HEAD")},s`);
      served.git("commit", "-qm", "Submodule");
      const source = `${(await gitServer(served.at(".."))).url}/repo`;
      await expectFailure(remoteTar(source, {}, { recurseSubmodules: true }), "UNSAFE_URL", /submodule s/);
    },
  );
});

describe("one clear error names", () => {
  async function* endless(first, next) {
    for (yield first; ; ) yield next;
  }
  async function* stalled(first) {
    yield first;
    await new Promise(() => {});
  }
  const onFetch = (change) => async (request, backend) =>
    isFetch(request) ? change(await backend(request)) : undefined;
  const flipped = (body, at) => Buffer.concat([body.subarray(0, at), Buffer.of(~body[at]), body.subarray(at + 1)]);
  const [start, filler] = [packet("packfile\n") + packet("\x01PACK\0\0\0\x02\0\0\0\x01"), "x".repeat(60_000)];

  it("a repository, a ref and a folder that are not there, and an empty repository", async () => {
    const { url, repo } = await serve();
    await expectFailure(open(`${url}/nothing`), "NOT_A_REPOSITORY", /nothing.*404/);
    await expectFailure(remoteTar(`${repo}#v9`), "UNKNOWN_REVISION", /v9/);
    await expectFailure(remoteTar(`${repo}#main:doc`), "PATH_NOT_FOUND", /main:doc/);
    await expectFailure(remoteTar(`${url}/empty`), "NO_COMMITS", /no commits/);
    await expectFailure(remoteTar(`${(await serve({ version: 0 })).url}/empty`), "NO_COMMITS", /empty/);
  });

  it.each([
    ["a login page", () => ({ body: "<!doctype html><title>Sign in</title>" }), "NOT_A_REPOSITORY", /web page/],
    [
      "a ban",
      () => ({ status: 403, headers: { "Content-Type": "text/plain" }, body: "Go\x1b[2J away" }),
      "AUTHENTICATION_FAILED",
      /Go\\x1b\[2J away/,
    ],
    ["a cut answer", onFetch((answer) => ({ ...answer, cutAt: 9000 })), "IO_ERROR", /after 2 tries/],
    ["an answer that ends early", onFetch(({ body }) => ({ body: body.subarray(0, 9000) })), "IO_ERROR", /cut short/],
    ["a damaged pack", onFetch(({ body }) => ({ body: flipped(body, 5000) })), /^CORRUPT/, /pack/],
    [
      "a failure on the server",
      onFetch(() => ({ body: start + packet("\x03out of memory") })),
      "REMOTE_ERROR",
      /out of memory/,
    ],
    [
      "an endless pack",
      onFetch(() => ({ body: endless(start, packet(`\x01${filler}`)) })),
      "LIMIT_EXCEEDED",
      /maxFetchSize/,
    ],
    [
      "endless refs",
      ({ method }) =>
        method === "POST" ? { body: endless("", packet(`${"1".repeat(40)} refs/a\n`).repeat(99)) } : undefined,
      "LIMIT_EXCEEDED",
      /maxRefs/,
    ],
    ["nonsense", onFetch(() => ({ body: "nonsense" })), "PROTOCOL_ERROR", /length of a packet/],
  ])("%s", async (_, quirk, code, message) => {
    const options = { retries: 1, maxFetchSize: 1e6, maxRefs: 500 };
    await expectFailure(remoteTar((await serve({ quirk })).repo, options), expect.stringMatching(code), message);
  });

  it("a stalled answer, which a signal also ends", async () => {
    const control = new AbortController();
    const quirk = (request) => (isFetch(request) ? { body: stalled(start) } : undefined);
    const { repo } = await serve({ quirk });
    await expectFailure(remoteTar(repo, { retries: 0, timeout: 500 }), "IO_ERROR", /no answer for 500 ms/);
    const opened = await open(repo, { onProgress: () => control.abort("enough") });
    await expect(archive(opened, { signal: control.signal })).rejects.toBe("enough");
  });
});

it("repeats a request that failed in passing, and reports the server's phases and the bytes", async () => {
  const failures = [
    { status: 503 },
    undefined,
    { status: 429, headers: { "Retry-After": "0" } },
    undefined,
    { cutAt: 9000 },
  ];
  const quirk = async (request, backend) => ({ ...(await backend(request)), ...failures.shift() });
  const progress = [];
  expect(await remoteTar((await serve({ quirk })).repo, { onProgress: (each) => progress.push(each) })).toEqual(TAR);
  expect(progress).toContainEqual(
    expect.objectContaining({ phase: "server", message: "Counting objects", done: 5, total: 5 }),
  );
  expect(progress.at(-1)).toMatchObject({
    phase: "indexing",
    done: 5,
    bytes: expect.toSatisfy((bytes) => bytes > 50_000),
  });
});

it.each([
  "http://me:SECRET#SECRET@127.0.0.1/repo",
  "http://me:SECRET/SECRET@127.0.0.1/repo#main",
  "http:/me:SECRET@127.0.0.1/repo",
  " http://me:SECRET@127.0.0.1/repo",
])("refuses the mistyped URL '%s' without showing its password", async (url) => {
  const { code, message } = await open(url, { ssh: "false" }).catch((error) => error);
  expect([code, message]).toEqual(["INVALID_ARGUMENT", expect.stringMatching(/^(?!.*SECRET).*not (?:a )?valid/)]);
});
