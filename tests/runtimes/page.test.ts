import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from "vitest";
import { serve, startServer } from "../hosts/servers.js";
import { packet, wantsLogin } from "../remote/sample.js";
import { gitServer } from "../support/git-server.js";
import { ROOT, scratch } from "../support/place.js";
import { filesOf } from "../support/unpack.js";
import { inEachEngine } from "./browsers/engines.js";
import { PATIENCE } from "./browsers/patience.js";
import { corsProxy, withCors } from "./cors.js";
import { HOSTILE_BRANCH, HOSTILE_FILE, hostileProject } from "./hostile-project.js";

let [place, server] = [];
beforeAll(async () => {
  place = hostileProject();
  const [runner, ...args] = JSON.parse(readFileSync(join(ROOT, "package.json"))).scripts["example:page"].split(" ");
  const program = join(ROOT, "node_modules/.bin", runner);
  server = await startServer((PORT) => ({ program, args, cwd: ROOT, env: { ...process.env, PORT } }));
});
afterAll(() => server?.stop());

const byGit = (rev, name) => filesOf(place.git("archive", `--prefix=${name}/`, rev));
/** Runs in the page: the text of an element, if it can be seen. */
const seen = (selector) =>
  document.querySelector(selector).checkVisibility() && document.querySelector(selector).textContent;
/** Runs in the page: collects each status in `shown`. */
function recordStatus() {
  globalThis.shown = [];
  const note = (changes) => shown.push(...changes.flatMap(({ addedNodes }) => [...addedNodes].map(({ data }) => data)));
  new MutationObserver(note).observe(document.querySelector("#status"), { childList: true });
}
/** Runs in the page. */
const tooWide = () =>
  [...document.querySelectorAll("html, main *:not(option, optgroup)")]
    .filter(({ tagName, scrollWidth }) => tagName !== "INPUT" && scrollWidth > 360)
    .concat([...document.querySelectorAll("main *")].filter((each) => each.getBoundingClientRect().right > 360))
    .map(({ id, tagName }) => id || tagName);

/** Types into the form for a URL, and presses its button. */
function submit(tab, url, proxy = "") {
  const fill = (values) => {
    for (const [id, value] of Object.entries(values)) document.getElementById(id).value = value;
    document.querySelector("#fetch").click();
  };
  return tab.evaluate(fill, { url, proxy });
}

/** The message of the failure, or else `false` once the ZIP is ready. */
async function failureOf(tab, url, proxy) {
  await submit(tab, url, proxy);
  await tab.until(() => !document.querySelector("#fetch").hidden);
  return tab.evaluate(seen, "#error");
}

inEachEngine((browser) => {
  const { dotFiles, picks } = browser.has;
  const repository = () => (dotFiles ? place.path : place.file(".git"));
  const project = dotFiles ? "project" : "repository";

  /** The page, from a server that is gone once it has loaded. */
  async function offlinePage() {
    const relay = await serve(async ({ url }, response) => {
      const answer = await fetch(server.url + url);
      response
        .writeHead(answer.status, { "Content-Type": answer.headers.get("Content-Type") })
        .end(await answer.text());
    });
    return browser.open(relay.url).finally(relay.stop);
  }

  async function makeZip(tab, label) {
    await tab.until(seen, "#start");
    await tab.evaluate((wanted) => {
      const select = document.querySelector("#source");
      select.value = [...select.options].find(({ text }) => text === wanted).value;
      select.dispatchEvent(new Event("change"));
    }, label);
    await tab.until(seen, "#commit");
    await tab.click("#start");
    await tab.until(seen, "#download");
  }

  async function download(tab, label, name) {
    await makeZip(tab, label);
    return save(tab, name);
  }

  /** The files in the ZIP, which the browser has to save as `name`. */
  async function save(tab, name) {
    const saved = browser.downloads.file(`${name}.zip`);
    rmSync(saved, { force: true });
    await tab.click("#download");
    const size = await tab.evaluate(seen, "#count");
    const whole = () => {
      // A ZIP's last record is written last.
      if (!existsSync(saved) || !readFileSync(saved).includes("PK\x05\x06"))
        throw new Error(`no ${name}.zip of ${size}`);
    };
    await vi.waitFor(whole, PATIENCE);
    return filesOf(readFileSync(saved));
  }

  it("makes ZIPs of a dropped folder's branch and tag while offline", async () => {
    const tab = await offlinePage();
    await tab.drop(repository());
    for (const [rev, name] of Object.entries({ "topic/one": `${project}-topic-one`, "v1.0": `${project}-v1.0` }))
      expect(await download(tab, rev, name)).toEqual(byGit(rev, name));
  });

  if (dotFiles)
    it("makes a ZIP of the working tree", async () => {
      const [tab, name] = [await offlinePage(), "project-working-tree"];
      await tab.drop(place.path);
      const edits = { [`${name}/a.txt`]: "three\n", [`${name}/new.txt`]: "new\n" };
      expect(await download(tab, "Working tree", name)).toEqual({ ...byGit("HEAD", name), ...edits });
    });

  it("offers no working tree when it is given only .git", async () => {
    const tab = await offlinePage();
    await tab.drop(place.file(".git"));
    expect(await tab.until(seen, "#source")).toMatch(/^main(?!.*Working tree)/);
  });

  it("shows hostile names as text, in the progress too", async () => {
    const tab = await offlinePage();
    await (picks ? tab.pick("#folder", repository()) : tab.drop(repository()));
    await tab.evaluate(recordStatus);
    await download(tab, HOSTILE_BRANCH.replace("\u202e", "\\u202e"), `${project}-img-src-x-onerror-alert-1`);
    expect(await tab.evaluate(() => shown)).toContain(HOSTILE_FILE);
    expect(await tab.evaluate(seen, "#commit")).toContain("<script>alert(3)</script>");
    expect(await tab.evaluate(seen, "#warnings")).toContain(HOSTILE_FILE);
    expect(await tab.evaluate(() => document.querySelectorAll("body img, body script").length)).toBe(0);
  });

  it("warns of the word upload, says which folder to choose after a wrong one, and takes that", async () => {
    const tab = await offlinePage();
    expect(await tab.evaluate(seen, "#upload")).toMatch(/browser may say “upload”/);
    await tab.drop(dotFiles ? scratch().write({ "notes.txt": "" }).path : place.path);
    const advice = dotFiles ? /Choose the folder that holds \.git/ : /Choose the \.git folder itself/;
    expect(await tab.until(seen, "#error")).toMatch(advice);
    await tab.drop(repository());
    await makeZip(tab, "main");
    expect(await tab.evaluate(seen, "#error")).toBe(false);
  });

  it("can be cancelled, and started again", async () => {
    const tab = await offlinePage();
    await tab.drop(repository());
    await tab.until(seen, "#start");
    await tab.evaluate(() => ["#start", "#cancel"].map((id) => document.querySelector(id).click()));
    expect([await tab.evaluate(seen, "#work"), await tab.evaluate(seen, "#error")]).toEqual([false, false]);
    expect(await download(tab, "main", `${project}-main`)).toEqual(byGit("main", `${project}-main`));
  });

  it("fits 360 pixels, with long names", async () => {
    const tab = await offlinePage();
    await tab.drop(repository());
    await tab.resize(360, 900);
    await tab.until(() => innerWidth === 360);
    await makeZip(tab, HOSTILE_BRANCH.replace("\u202e", "\\u202e"));
    expect(await tab.evaluate(tooWide)).toEqual([]);
  });

  if (browser.name !== "Chromium") return;

  it("makes a ZIP of a URL, a shorthand and a folder through the user's proxy, or without one", async () => {
    const www = scratch();
    www.init("owner/name").commit({ "top.txt": "top", "docs/a.txt": "a" }).git("tag", "v1");
    const origin = www.at("owner/name").commit({ "docs/b.txt": "b" });
    const [closed, open] = [await gitServer(www), await gitServer(www, { quirk: withCors() })];
    const proxy = await corsProxy({ "git.example": closed, "github.com": closed });
    const tab = await browser.open(server.url);
    expect(await tab.evaluate(() => document.querySelector("#proxy").value)).toBe("");
    for (const [url, via, rev, name] of [
      ["https://git.example/owner/name", `${proxy.url}/?`, "HEAD", "name"],
      ["github:owner/name#v1:docs", proxy.url, "v1:docs", "name-v1-docs"],
      [`${open.url}/owner/name#v1`, "", "v1", "name-v1"],
    ]) {
      expect(await failureOf(tab, url, via)).toBe(false);
      expect(await save(tab, name)).toEqual(filesOf(origin.git("archive", `--prefix=${name}/`, rev)));
    }
  });

  it("follows a redirect behind the proxy, and takes a login along only on its own host", async () => {
    const targets = { "/renamed/info/refs": "git.example", "/left/info/refs": "other.example" };
    const quirk = (request) =>
      targets[request.path]
        ? { status: 301, headers: { Location: `https://${targets[request.path]}/project/info/refs?${request.query}` } }
        : wantsLogin("me:secret")(request);
    const [own, other] = [await gitServer(place.at(".."), { quirk }), await gitServer(place.at(".."))];
    const proxy = await corsProxy({ "git.example": own, "other.example": other });
    const tab = await browser.open(server.url);
    expect(await failureOf(tab, "https://me:secret@git.example/left", proxy.url)).toBe(false);
    expect(new Set(other.requests.map(({ headers }) => headers.authorization))).toEqual(new Set([undefined]));
    expect(await failureOf(tab, "https://me:secret@git.example/renamed", proxy.url)).toBe(false);
    expect(await save(tab, "renamed")).toEqual(byGit("HEAD", "renamed"));
  });

  it("shows a server's progress and failures as one line of text, within 360 pixels", async () => {
    const markup = `<img src=x onerror=alert(4)>${"w".repeat(100)}`;
    const quirk = async (request, backend) => {
      if (request.path.startsWith("/private/")) return { status: 401 };
      if (request.path.startsWith("/rude/"))
        return { status: 400, headers: { "Content-Type": "text/plain" }, body: `${markup}\nmore` };
      const answer = await backend(request);
      const talkative = answer.body.toString("latin1").replace("packfile\n", `$&${packet(`\x02${markup}\n`)}`);
      return { ...answer, body: Buffer.from(talkative, "latin1") };
    };
    const git = await gitServer(place.at(".."), { quirk });
    const proxy = await corsProxy({ "git.example": git });
    const tab = await browser.open(server.url);
    await tab.resize(360, 900);
    await tab.until(() => innerWidth === 360);
    for (const [url, via, message] of [
      ["git@git.example:project", "", /^Give an https:\/\/ URL/],
      ["https://git.example/project", "proxy", /^Give the proxy as/],
      [`${git.url}/project`, "", /^cannot .* need a CORS proxy\.$/],
      ["https://git.example/nothing", proxy.url, /^no git repository at https:\/\/git.example\/nothing.*$/],
      ["https://git.example/private", proxy.url, /does not exist\. A private repository takes .*$/],
      ["https://git.example/project#nope", proxy.url, /^.*nope.*$/],
      ["https://git.example/project#main:nope", proxy.url, /^.*nope.*$/],
      ["https://git.example/rude", proxy.url, `${markup} more`],
    ])
      expect(await failureOf(tab, url, via)).toMatch(message);
    expect(await tab.evaluate(tooWide)).toEqual([]);

    await tab.evaluate(recordStatus);
    expect(await failureOf(tab, "https://git.example/project", proxy.url)).toBe(false);
    expect(await tab.evaluate(() => shown)).toEqual(expect.arrayContaining([markup, HOSTILE_FILE, "Done"]));
    expect(await tab.evaluate(() => document.querySelectorAll("body img, body script").length)).toBe(0);
    expect(await tab.evaluate(tooWide)).toEqual([]);
  });

  it("hangs up on a silent server when cancelled", async () => {
    const sockets = [];
    // A browser does not break off its preflight request, so that one is answered.
    const leave = { "Access-Control-Allow-Origin": "*", "Access-Control-Allow-Headers": "*" };
    const silent = await serve(({ method, socket }, response) =>
      method === "OPTIONS" ? response.writeHead(204, leave).end() : sockets.push(socket),
    );
    onTestFinished(silent.stop);
    const tab = await browser.open(server.url);
    await submit(tab, `${silent.url}/project`);
    await vi.waitFor(() => expect(sockets).toHaveLength(1), PATIENCE);
    await tab.click("#stop");
    await vi.waitFor(() => expect(sockets[0].closed).toBe(true), PATIENCE);
    expect(await Promise.all(["#work", "#error", "#fetch"].map((id) => tab.evaluate(seen, id)))).toEqual([
      false,
      false,
      "Make ZIP",
    ]);
  });
});
