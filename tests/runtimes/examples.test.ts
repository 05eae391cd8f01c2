import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { nginx, startServer } from "../hosts/servers.js";
import { noise, ROOT, scratch } from "../support/place.js";
import { filesOf } from "../support/unpack.js";
import { bundle, drop, launchChromium, program, user, workerd } from "./installed.js";

const HOSTILE_BRANCH = '<img/src=x/onerror=alert(1)>";\u202e';
const HOSTILE_FILE = "<img src=x onerror=alert(2)>.txt";

let place = null;
beforeAll(() => {
  user.exec("cp", "-R", join(ROOT, "examples"), ".");
  place = scratch().init("project").commit({ "a.txt": "one\n", ".gitignore": "*.log\n" }, "<b>First</b>");
  place.git("tag", "-a", "-m", "First", "v1.0");
  place.commit({ [HOSTILE_FILE]: "x", [HOSTILE_FILE.toUpperCase()]: "y" }, "<script>alert(3)</script>");
  place.git("branch", HOSTILE_BRANCH);
  place.commit({ "a.txt": "two\n" }).git("branch", "topic/one");
  place.write({ "a.txt": "three\n", "new.txt": "new\n", "debug.log": "" }).git("update-server-info");
});
const byGit = (rev, name) => filesOf(place.git("archive", `--prefix=${name}/`, rev));

it("type-checks the examples strictly against the installed package", () => {
  const flags = "--noEmit --strict --target es2022 --module nodenext --lib es2023,dom,dom.iterable".split(" ");
  const { status, stdout } = user.exec(program("tsc"), ...flags, "examples/page/page.ts", "examples/worker/worker.ts", {
    check: false,
  });
  expect([status, stdout.toString()]).toEqual([0, ""]);
});

describe("the page", () => {
  let [server, browser] = [];
  beforeAll(async () => {
    const [runner, ...args] = JSON.parse(readFileSync(join(ROOT, "package.json"))).scripts["example:page"].split(" ");
    const command = (PORT) => ({
      program: join(ROOT, "node_modules/.bin", runner),
      args,
      cwd: ROOT,
      env: { ...process.env, PORT },
    });
    [server, browser] = await Promise.all([startServer(command), launchChromium()]);
  });
  afterAll(() => Promise.all([server?.stop(), browser?.close()]));

  async function offlinePage() {
    const page = await browser.newPage();
    await page.goto(server.url);
    await page.context().setOffline(true);
    return page;
  }

  async function download(page, label) {
    await page.getByLabel("What to archive").selectOption({ label });
    await page.getByRole("button", { name: "Make ZIP" }).click();
    const [file] = await Promise.all([page.waitForEvent("download"), page.getByRole("link").click()]);
    return { name: file.suggestedFilename(), files: filesOf(readFileSync(await file.path())) };
  }

  it("makes ZIPs of a dropped folder's branch, tag and working tree while offline", async () => {
    const page = await offlinePage();
    await drop(page, place.path);
    expect(await download(page, "topic/one")).toEqual({
      name: "project-topic-one.zip",
      files: byGit("topic/one", "project-topic-one"),
    });
    expect(await download(page, "v1.0")).toEqual({ name: "project-v1.0.zip", files: byGit("v1.0", "project-v1.0") });
    const prefix = "project-working-tree";
    expect((await download(page, "Working tree")).files).toEqual({
      ...byGit("HEAD", prefix),
      [`${prefix}/a.txt`]: "three\n",
      [`${prefix}/new.txt`]: "new\n",
    });
  });

  it("shows a picked folder's hostile names as text, in the progress too", async () => {
    const page = await offlinePage();
    await page.setInputFiles("#folder", place.path);
    await page.evaluate(() => {
      globalThis.shown = [];
      const note = (changes) =>
        shown.push(...changes.flatMap(({ addedNodes }) => [...addedNodes].map(({ data }) => data)));
      new MutationObserver(note).observe(document.querySelector("#status"), { childList: true });
    });
    const { name } = await download(page, HOSTILE_BRANCH.replace("\u202e", "\\u202e"));
    expect(name).toBe("project-img-src-x-onerror-alert-1.zip");
    expect(await page.evaluate(() => shown)).toContain(HOSTILE_FILE);
    expect(await page.textContent("#commit")).toContain("<script>alert(3)</script>");
    expect(await page.textContent("#warnings")).toContain(HOSTILE_FILE);
    expect(await page.locator("body img, body script").count()).toBe(0);
  });

  it("says when a folder is no repository, and takes another", async () => {
    const page = await offlinePage();
    await drop(page, scratch().write({ "notes.txt": "" }).path);
    expect(await page.getByRole("alert").textContent()).toMatch(/no git repository/);
    await drop(page, place.path);
    expect((await download(page, "main")).name).toBe("project-main.zip");
    expect(await page.isVisible("#error")).toBe(false);
  });

  it("can be cancelled, and started again", async () => {
    const page = await offlinePage();
    await drop(page, place.path);
    await page.waitForSelector("#start");
    await page.evaluate(() => ["#start", "#cancel"].map((id) => document.querySelector(id).click()));
    expect([await page.isVisible("#work"), await page.isVisible("#error")]).toEqual([false, false]);
    expect((await download(page, "main")).files).toEqual(byGit("main", "project-main"));
  });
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
