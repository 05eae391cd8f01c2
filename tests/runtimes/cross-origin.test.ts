// A page on one origin reads a repository on another, where the browser hides most headers.
import { existsSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, it } from "vitest";
import { serve } from "../hosts/servers.js";
import { noise, scratch } from "../support/place.js";
import { bundle, launchChromium } from "./installed.js";

const place = scratch()
  .init()
  .commit({ "a.txt": "one\n", "big.txt": noise(100_000).toString("hex") });
place.git("gc", "-q");
const SCRIPT = bundle(`import { archive, openRepository } from "gitbale";
  import { HttpFileSystem } from "gitbale/web";
  export async function tarOf(url) {
    const repo = await openRepository("/", { fs: new HttpFileSystem(url, { retryDelay: 0 }) });
    return Array.from(await (await archive(repo, { format: "tar" })).bytes());
  }`);
const CORS = {
  "Access-Control-Allow-Origin": "*",
  "Access-Control-Allow-Headers": "Range",
  "Access-Control-Expose-Headers": "Content-Range, ETag",
};

let [browser, site] = [];
beforeAll(async () => {
  browser = await launchChromium();
  site = await serve(({ url }, response) =>
    response.setHeader("Content-Type", url === "/" ? "text/html" : "text/javascript").end(url === "/" ? "" : SCRIPT),
  );
});
afterAll(() => Promise.all([browser?.close(), site?.stop()]));

/** Archives from a store with the given habits. */
async function tarFrom({ compresses = () => false, hidesSize = false, cuts = () => false }) {
  const store = await serve(({ method, url, headers: { range } }, response) => {
    if (method === "OPTIONS") return response.writeHead(204, CORS).end();
    if (!existsSync(place.file(`.git${url}`))) return response.writeHead(404, CORS).end();
    const content = readFileSync(place.file(`.git${url}`));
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
  const page = await browser.newPage();
  await page.goto(site.url);
  const tar = page.evaluate(`import("/job.js").then(({ tarOf }) => tarOf("${store.url}"))`);
  return Buffer.from(await tar.finally(store.stop));
}

it.each([
  ["compresses its lists", { compresses: (url) => url.includes("/info/") }],
  ["does not tell the size with a range", { hidesSize: true }],
])("reads from a store that %s", async (_, habits) => {
  expect((await tarFrom(habits)).equals(place.git("archive", "HEAD"))).toBe(true);
});

it.each([false, true])("notices a list that really is cut short (compressed: %s)", async (compressed) => {
  const habits = { cuts: (url) => url === "/info/refs", compresses: (url) => compressed && url === "/info/refs" };
  await expect(tarFrom(habits)).rejects.toThrow(/cannot read .*info\/refs.*after 4 tries/);
});
