import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it, vi } from "vitest";
import { serve, startServer } from "../hosts/servers.js";
import { ROOT, scratch } from "../support/place.js";
import { filesOf } from "../support/unpack.js";
import { inEachEngine } from "./browsers/engines.js";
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

  /** The files in the ZIP, which the browser has to save as `name`. */
  async function download(tab, label, name) {
    await makeZip(tab, label);
    const saved = browser.downloads.file(`${name}.zip`);
    rmSync(saved, { force: true });
    await tab.click("#download");
    const size = await tab.evaluate(seen, "#count");
    const whole = () => {
      // A ZIP's last record is written last.
      if (!existsSync(saved) || !readFileSync(saved).includes("PK\x05\x06"))
        throw new Error(`no ${name}.zip of ${size}`);
    };
    await vi.waitFor(whole, 30_000);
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
    await tab.evaluate(() => {
      globalThis.shown = [];
      const note = (changes) =>
        shown.push(...changes.flatMap(({ addedNodes }) => [...addedNodes].map(({ data }) => data)));
      new MutationObserver(note).observe(document.querySelector("#status"), { childList: true });
    });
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
    const tooWide = () =>
      [...document.querySelectorAll("html, main *:not(option, optgroup)")]
        .filter((element) => element.getBoundingClientRect().right > 360 || element.scrollWidth > 360)
        .map(({ id, tagName }) => id || tagName);
    expect(await tab.evaluate(tooWide)).toEqual([]);
  });
});
