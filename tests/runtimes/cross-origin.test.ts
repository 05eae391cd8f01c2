// A page on one origin reads a repository on another, where the browser hides most headers.
import { existsSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { beforeAll, expect, it } from "vitest";
import { serve } from "../hosts/servers.js";
import { noise, scratch } from "../support/place.js";
import { inEachEngine } from "./browsers/engines.js";
import { openLibrary } from "./browsers/library-page.js";

const place = scratch()
  .init()
  .commit({ "a.txt": "one\n", "big.txt": noise(100_000).toString("hex") });
place.git("gc", "-q");
const CORS = {
  "Access-Control-Allow-Origin": "*",
  "Access-Control-Allow-Headers": "Range",
  "Access-Control-Expose-Headers": "Content-Range, ETag",
};

/** Runs in the page. */
async function tarOf(url) {
  const repo = await gitbale.openRepository("/", { fs: new web.HttpFileSystem(url, { retryDelay: 0 }) });
  return (await gitbale.archive(repo, { format: "tar" })).bytes();
}

/** Archives from a store with the given habits. */
async function tarFrom(tab, { compresses = () => false, hidesSize = false, cuts = () => false, lacksEnd }) {
  const store = await serve(({ method, url, headers: { range } }, response) => {
    if (method === "OPTIONS") return response.writeHead(204, CORS).end();
    if (!existsSync(place.file(`.git${url}`))) return response.writeHead(404, CORS).end();
    const content = readFileSync(place.file(`.git${url}`)).subarray(0, url === lacksEnd ? -3 : undefined);
    const stored = compresses(url) ? gzipSync(content) : content;
    const [from, to] = range?.slice("bytes=".length).split("-") ?? [0, stored.length];
    const start = from === "" ? stored.length - to : Number(from);
    const body = stored.subarray(start, from === "" ? undefined : Number(to) + 1);
    response.writeHead(range ? 206 : 200, {
      ...CORS,
      "Content-Length": body.length,
      ...(compresses(url) && { "Content-Encoding": "gzip" }),
      ...(range && { "Content-Range": `bytes ${start}-${start + body.length - 1}/${hidesSize ? "*" : stored.length}` }),
    });
    if (cuts(url)) response.write(body.subarray(0, -3), () => response.socket.end());
    else response.end(body);
  });
  return Buffer.from(await tab.evaluate(tarOf, store.url).finally(store.stop));
}

inEachEngine((browser) => {
  let tab = null;
  beforeAll(async () => {
    tab = await openLibrary(browser);
  });

  it.each([
    ["compresses its lists", { compresses: (url) => url.includes("/info/") }],
    ["does not tell the size with a range", { hidesSize: true }],
  ])("reads from a store that %s", async (_, habits) => {
    expect((await tarFrom(tab, habits)).equals(place.git("archive", "HEAD"))).toBe(true);
  });

  it.each(["info/refs", "objects/info/packs"])("notices that %s ends within a line", async (list) => {
    await expect(tarFrom(tab, { lacksEnd: `/${list}` })).rejects.toThrow(new RegExp(`${list}.* is cut short`));
  });

  // Firefox does not hold a compressed answer to its length, and does not tell a page.
  it.each(browser.name === "Firefox" ? [false] : [false, true])(
    "notices a list that really is cut short (compressed: %s)",
    async (compressed) => {
      const habits = { cuts: (url) => url === "/info/refs", compresses: (url) => compressed && url === "/info/refs" };
      await expect(tarFrom(tab, habits)).rejects.toThrow(/cannot read .*info\/refs.*after 4 tries/);
    },
  );
});
