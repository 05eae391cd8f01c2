import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { nginx } from "../hosts/servers.js";
import { basic, wantsLogin } from "../remote/sample.js";
import { gitServer } from "../support/git-server.js";
import { noise, ROOT } from "../support/place.js";
import { filesOf } from "../support/unpack.js";
import { HOSTILE_BRANCH, hostileProject } from "./hostile-project.js";
import { bundle, program, user, workerd } from "./installed.js";

let place = null;
beforeAll(() => {
  user.exec("cp", "-R", join(ROOT, "examples"), ".");
  place = hostileProject();
});
const byGit = (rev, name) => filesOf(place.git("archive", `--prefix=${name}/`, rev));

it("type-checks the examples strictly against the installed package", () => {
  const flags = "--noEmit --strict --target es2022 --module nodenext --lib es2023,dom,dom.iterable".split(" ");
  const { status, stdout } = user.exec(program("tsc"), ...flags, "examples/page/page.ts", "examples/worker/worker.ts", {
    check: false,
  });
  expect([status, stdout.toString()]).toEqual([0, ""]);
});

describe("the worker, in workerd", () => {
  let [store, worker, code] = [];
  beforeAll(async () => {
    store = await nginx(place.at("..").path, 'if ($http_authorization != "Bearer key") { return 403; }');
    code = bundle('export { default } from "./examples/worker/worker.ts";');
    worker = await workerd(code, { REPOSITORY_URL: `${store.url}/project/.git`, AUTHORIZATION: "Bearer key" });
  });
  afterAll(() => Promise.all([store?.stop(), worker?.stop()]));
  const get = (rev, init) => fetch(`${worker.url}/${encodeURIComponent(rev)}.zip`, init);

  it.each([
    ["main", "project-main"],
    ["v1.0", "project-v1.0"],
    ["topic/one~1", "project-topic-one-1"],
    [HOSTILE_BRANCH, "project-img-src-x-onerror-alert-1"],
  ])("streams %j under a safe name", async (rev, name) => {
    const response = await get(rev);
    expect(Object.fromEntries(response.headers)).toMatchObject({
      "content-type": "application/zip",
      "content-disposition": `attachment; filename="${name}.zip"`,
      "transfer-encoding": "chunked",
      etag: `W/"${place.text("rev-parse", `${rev}^{commit}`)}"`,
    });
    expect(filesOf(await response.arrayBuffer())).toEqual(byGit(rev, name));
  });

  it("serves a commit by its id, and no other kind of object", async () => {
    const ids = place.text("rev-parse", "HEAD~", "HEAD^{tree}", "HEAD:a.txt").split("\n");
    expect(await Promise.all(ids.map(async (id) => (await get(id, { method: "HEAD" })).status))).toEqual([
      200, 404, 404,
    ]);
  });

  it.each([
    "nope",
    "0".repeat(40),
    "main~99",
    "main~100",
    ":/First",
    "main:a.txt",
    "main@{0}",
    "main^{/First}",
    "../config",
    "a\r\nX: y",
    "{",
    "@{",
  ])("answers 404 for %j", async (rev) => expect((await get(rev)).status).toBe(404));

  it("answers 404 for other paths, and 405 for other methods", async () => {
    for (const path of ["/", "/main", "/%ff.zip"]) expect((await fetch(worker.url + path)).status).toBe(404);
    expect((await get("main", { method: "POST" })).status).toBe(405);
  });

  it("answers 304 until the branch moves", async () => {
    const headers = { "If-None-Match": (await get("topic/one", { method: "HEAD" })).headers.get("ETag") };
    expect((await get("topic/one", { headers })).status).toBe(304);
    place.git("branch", "-f", "topic/one", "v1.0");
    place.git("update-server-info");
    expect((await get("topic/one", { headers })).status).toBe(200);
  });

  it("breaks off the download when an object turns out to be missing", async () => {
    const broken = place
      .at("..")
      .init("broken")
      .commit({ "a.bin": noise(2 ** 20), "z.txt": "lost" });
    broken.git("update-server-info");
    broken.exec("rm", `.git/objects/${broken.text("rev-parse", "HEAD:z.txt").replace(/../, "$&/")}`);
    const other = await workerd(code, { REPOSITORY_URL: `${store.url}/broken/.git`, AUTHORIZATION: "Bearer key" });
    const response = await fetch(`${other.url}/main.zip`);
    await expect(response.arrayBuffer().finally(other.stop)).rejects.toThrow();
  });

  it("answers 502, and names nothing, when the store refuses", async () => {
    const other = await workerd(code, { REPOSITORY_URL: `${store.url}/project/.git` });
    const response = await fetch(`${other.url}/main.zip`);
    expect([response.status, await response.text().finally(other.stop)]).toEqual([
      502,
      "The repository cannot be read\n",
    ]);
  });
});

describe("the worker in front of a git server, in workerd", () => {
  let code = "";
  beforeAll(() => {
    code = bundle('export { default } from "./examples/worker/worker.ts";');
  });

  /** The worker is given `/team` on a server whose root is the project's parent, and which wants a login. */
  async function front({ quirk, ...kind } = {}) {
    const inTeam = (request, backend) =>
      wantsLogin("me:secret")(request) ??
      quirk?.(request) ??
      backend({ ...request, path: request.path.replace(/^\/team|\.git(?=\/)/g, "") });
    const server = await gitServer(place.at(".."), { ...kind, quirk: inTeam });
    const worker = await workerd(code, { SERVER_URL: `${server.url}/team/`, AUTHORIZATION: basic("me:secret") });
    onTestFinished(worker.stop);
    return { server, get: (path, init) => fetch(worker.url + path, init) };
  }

  it.each([{ version: 2 }, { version: 0, filters: false }])("serves what the server has: %j", async (kind) => {
    const { get } = await front(kind);
    const [parent, tree] = place.text("rev-parse", "HEAD~", "HEAD^{tree}").split("\n");
    for (const [rev, name] of Object.entries({ "v1.0": "v1.0", "main~1": "main-1", [parent]: parent }))
      expect(filesOf(await (await get(`/project/-/${rev}.zip`)).arrayBuffer())).toEqual(byGit(rev, `project-${name}`));
    const headers = { "If-None-Match": `W/"${place.text("rev-parse", "main")}"` };
    expect((await get("/project/-/main.zip", { headers })).status).toBe(304);
    for (const path of ["nothing/-/main", "project/-/nope", `project/-/${"1".repeat(40)}`, `project/-/${tree}`])
      expect((await get(`/${path}.zip`)).status, path).toBe(404);
  });

  it("asks for nothing but the repository that a plain path names below its URL", async () => {
    const other = await gitServer(place.at(".."));
    const moves = { away: `${other.url}/project`, up: "/project", project: "/team/project.git" };
    const quirk = ({ path, query }) => {
      const target = moves[path.split("/")[2]];
      return target && { status: 302, headers: { Location: `${target}/info/refs?${query}` } };
    };
    const { server, get } = await front({ quirk });
    const host = other.url.slice("http://".length);
    const odd = [`/${other.url}/project`, `//${host}/project`, `/@${host}/project`, "/..%2fproject", "/project%3f", ""];
    for (const path of odd) expect((await get(`${path}/-/main.zip`)).status, path).toBe(404);
    expect(server.requests).toEqual([]);

    // The last two read as web pages of "/team" and of "/team/project".
    const refused = ["away", "up", "tree/main", "project.git/tree/main"];
    for (const path of refused) expect((await get(`/${path}/-/main.zip`)).status, path).toBe(404);
    expect(server.requests.map(({ path }) => path)).toEqual(refused.map((path) => `/team/${path}/info/refs`));
    expect(other.requests).toEqual([]);
    expect(filesOf(await (await get("/project/-/main.zip")).arrayBuffer())).toEqual(byGit("main", "project-main"));
  });

  it("answers 502, and names nothing, when the server fails", async () => {
    const { get } = await front({ quirk: () => ({ status: 400 }) });
    const response = await get("/project/-/main.zip");
    expect([response.status, await response.text()]).toEqual([502, "The repository cannot be read\n"]);
  });
});
