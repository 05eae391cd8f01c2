import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { nginx } from "../hosts/servers.js";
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
