// A page can be reloaded at any moment, with a write finished or under way.
import { describe, expect, it } from "vitest";
import { inEachEngine } from "./browsers/engines.js";
import { openLibrary } from "./browsers/library-page.js";

/** Runs in the page. */
async function start(kind) {
  const fs =
    kind === "OPFS"
      ? new web.DirectoryHandleFileSystem(await navigator.storage.getDirectory())
      : new gitbale.PromisesFileSystem(new LightningFS("test"));
  const config = { "user.name": "Test", "user.email": "t@example.com" };
  globalThis.repo = await gitbale.initRepository("/r", { fs, config });
  globalThis.commitFile = async (name) => {
    await fs.append(`/r/${name}`, gitbale.encodeText(name));
    await gitbale.stage(repo, [name]);
    return gitbale.commit(repo, { message: name });
  };
}

/** Resolves once the index is locked by an edit that never ends. */
const holdIndex = () => new Promise((held) => void gitbale.editIndex(repo, () => new Promise(() => held())));

/** Runs in the page. A browser lets go of a page's Web Locks some time after the page has gone. */
const holdsNoLock = async () => (await navigator.locks.query()).held.every(({ name }) => !name.startsWith("gitbale"));

inEachEngine((browser) =>
  describe.each(["OPFS", "lightning-fs"])("on %s", (kind) => {
    async function open(url) {
      const tab = await (url ? browser.open(url) : openLibrary(browser));
      await tab.evaluate(start, kind);
      return tab;
    }
    const reload = (tab) => tab.reload().then(() => tab.evaluate(start, kind));

    it("keeps a commit that finished just before a reload", async () => {
      const tab = await open();
      const id = await tab.evaluate(() => commitFile("a"));
      await reload(tab);
      const found = await tab.evaluate(async () => [await repo.resolve("HEAD"), (await gitbale.fsck(repo)).ok]);
      expect(found).toEqual([id, true]);
    });

    it("clears away the lock of a page that was reloaded in mid-write", async () => {
      const tab = await open();
      await tab.evaluate(holdIndex);
      // Any finished write saves the lock's name too.
      await tab.evaluate(() => gitbale.editConfig(repo, (config) => config.set("a.b", "c")));
      await reload(tab);
      await tab.until(holdsNoLock);
      await tab.evaluate(() => commitFile("a"));
      expect(await tab.evaluate(() => gitbale.status(repo))).toEqual([]);
    });

    it("respects the lock of a tab that is still there", async () => {
      const holder = await open();
      const other = await open(holder.url);
      await holder.evaluate(holdIndex);
      expect(await other.evaluate(() => commitFile("a").catch(({ code }) => code))).toBe("LOCKED");
      await holder.close();
      await other.until(holdsNoLock);
      expect(await other.evaluate(() => commitFile("b"))).toMatch(/^[0-9a-f]{40}$/);
    });
  }),
);
