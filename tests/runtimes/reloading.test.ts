// A page can be reloaded at any moment, with a write finished or under way.
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { nginx } from "../hosts/servers.js";
import { ROOT, scratch } from "../support/place.js";
import { bundle, launchChromium } from "./installed.js";

const PAGE = `import * as g from "gitbale";
  import { DirectoryHandleFileSystem } from "gitbale/web";
  import LightningFS from "${ROOT}tests/runtimes/node_modules/@isomorphic-git/lightning-fs";
  globalThis.g = g;
  globalThis.start = async (kind) => {
    const fs = kind === "OPFS"
      ? new DirectoryHandleFileSystem(await navigator.storage.getDirectory())
      : new g.PromisesFileSystem(new LightningFS("test"));
    globalThis.repo = await g.initRepository("/r", { fs, config: { "user.name": "Test", "user.email": "t@example.com" } });
    globalThis.commitFile = async (name) => {
      await fs.append("/r/" + name, g.encodeText(name));
      await g.stage(repo, [name]);
      return g.commit(repo, { message: name });
    };
  };`;

let [server, browser] = [];
beforeAll(async () => {
  const www = scratch().write({
    "index.html": '<!doctype html><script type="module" src="page.js"></script>',
    "page.js": bundle(PAGE),
  });
  [server, browser] = await Promise.all([nginx(www.path), launchChromium()]);
});
afterAll(() => Promise.all([server?.stop(), browser?.close()]));

/** Resolves once the index is locked by an edit that never ends. */
const holdIndex = () => new Promise((held) => void g.editIndex(repo, () => new Promise(() => held())));

describe.each(["OPFS", "lightning-fs"])("on %s", (kind) => {
  async function load(page) {
    await page.goto(server.url);
    await page.evaluate((name) => globalThis.start(name), kind);
    return page;
  }
  const open = async (context) => load(await (context ?? (await browser.newContext())).newPage());

  it("keeps a commit that finished just before a reload", async () => {
    const page = await open();
    const id = await page.evaluate(() => commitFile("a"));
    await load(page);
    expect(await page.evaluate(async () => [await repo.resolve("HEAD"), (await g.fsck(repo)).ok])).toEqual([id, true]);
  });

  it("clears away the lock of a page that was reloaded in mid-write", async () => {
    const page = await open();
    await page.evaluate(holdIndex);
    // Any finished write saves the lock's name too.
    await page.evaluate(() => g.editConfig(repo, (config) => config.set("a.b", "c")));
    await load(page);
    await page.evaluate(() => commitFile("a"));
    expect(await page.evaluate(() => g.status(repo))).toEqual([]);
  });

  it("respects the lock of a tab that is still there", async () => {
    const context = await browser.newContext();
    const [holder, other] = [await open(context), await open(context)];
    await holder.evaluate(holdIndex);
    expect(await other.evaluate(() => commitFile("a").catch(({ code }) => code))).toBe("LOCKED");
    await holder.close();
    expect(await other.evaluate(() => commitFile("b"))).toMatch(/^[0-9a-f]{40}$/);
  });
});
