import { createHash } from "node:crypto";
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createContext, runInContext } from "node:vm";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { filesIn, fixture } from "../hosts/fixture.js";
import { nginx } from "../hosts/servers.js";
import { ROOT, scratch } from "../support/place.js";
import { modern, project } from "../support/samples.js";
import { unpack } from "../support/unpack.js";
import { inEachEngine } from "./browsers/engines.js";
import { bundle, program, user, workerd } from "./installed.js";

const NAMES = ["submodules", "deltas", "sha256", "reftable"];
/** All that `gitbale` takes from its surroundings, as docs/runtimes.md promises. */
const GLOBALS = { TextEncoder, TextDecoder, ReadableStream, setTimeout };
const WRITING_GLOBALS = { setInterval, clearInterval };

const sum = (data) => createHash("sha256").update(data).digest("hex");
const listing = (data) => unpack(data).map(({ path, kind, content }) => [path, kind, sum(content)]);

let [www, server, reference] = [];
beforeAll(async () => {
  www = scratch();
  const sources = [fixture(), project(), project("--object-format=sha256"), modern("reftable")];
  sources[1].git("gc", "-q");
  for (const [n, source] of sources.entries()) {
    // Older versions of git cannot read a reftable, whose refs need no list.
    if (NAMES[n] === "reftable") source.write({ ".git/objects/info/packs": packsOf(source), ".git/info/refs": "" });
    else source.git("update-server-info");
    www.exec("cp", "-a", source.path, NAMES[n]);
  }
  copyFileSync(new URL("job.js", import.meta.url), user.file("job.js"));
  user.write({
    "on-disk.js": `import * as gitbale from "gitbale/node";
      import { run } from "./job.js";
      console.log(await run(gitbale, ${JSON.stringify(NAMES)}, (name) => gitbale.openRepository("${www.path}/" + name)));`,
  });
  server = await nginx(www.path);
  reference = JSON.parse(onDisk(process.execPath));
});
afterAll(() => server?.stop());

function packsOf(place) {
  const names = filesIn(place, ".git/objects").flatMap(({ path }) => /[^/]+\.pack$/.exec(path) ?? []);
  return names.map((name) => `P ${name}\n`).join("");
}

function onDisk(...command) {
  const env = { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1", TZ: "Asia/Kolkata" };
  return user.exec(...command, "on-disk.js", { env }).stdout;
}

/** A module that ends with `last`, which can call `job()`. */
const overHttp = (last) =>
  bundle(`import * as gitbale from "gitbale";
    import { HttpFileSystem } from "gitbale/web";
    import { run } from "./job.js";
    const open = (name) => gitbale.openRepository("/", { fs: new HttpFileSystem("${server.url}/" + name + "/.git") });
    const job = () => run(gitbale, ${JSON.stringify(NAMES)}, open);
    ${last}`);

async function inBrowser(browser, last, start) {
  www.write({ "index.html": "<!doctype html>", "job.js": overHttp(last) });
  return (await browser.open(server.url)).evaluate(start);
}

const RUNTIMES = {
  Node: () => JSON.stringify(reference),
  "Deno with permission only to read": () => onDisk(program("deno"), "run", "--no-prompt", "--allow-read"),
  Bun: () => onDisk(program("bun"), "--no-install"),
  "workerd without Node compatibility": async () => {
    const answer = "typeof process === 'undefined' ? await job().catch((error) => error.stack) : 'process is defined'";
    const worker = await workerd(overHttp(`export default { fetch: async () => new Response(${answer}) };`));
    return fetch(worker.url)
      .then((response) => response.text())
      .finally(worker.stop);
  },
  "a bare context with four globals, no eval and no WebAssembly": () => {
    const context = createContext({ ...GLOBALS }, { codeGeneration: { strings: false, wasm: false } });
    const code = `import * as gitbale from "gitbale";
      import { run } from "./job.js";
      globalThis.job = (files) => {
        const fs = new gitbale.MemoryFileSystem(files.map(({ path, content }) => [path, content]));
        return run(gitbale, ${JSON.stringify(NAMES)}, (name) => gitbale.openRepository(name, { fs }));
      };`;
    runInContext(`delete globalThis.WebAssembly; delete globalThis.console; ${bundle(code, "iife")}`, context);
    return context.job(filesIn(www).filter(({ content }) => content));
  },
};

function checkJobs(runtime, run) {
  let results = {};
  beforeAll(async () => {
    const output = String(await run());
    if (!output.startsWith("{")) throw new Error(output);
    results = JSON.parse(output);
  });
  const made = (name, job, from = results) => Buffer.from(from[name][job], "hex");

  it.each(NAMES.slice(0, -1))("archives the repository with %s as git does", (name) => {
    const tar = www.at(name).git("archive", "HEAD");
    expect(sum(made(name, "tar"))).toBe(sum(tar));
    expect(listing(made(name, "zip"))).toEqual(listing(tar));
  });

  it("verifies its own archives", () => {
    expect(NAMES.filter((name) => results[name].verified)).toEqual(NAMES);
  });

  if (runtime === "Node") return;
  it.each(["reproducible zip", "reproducible tar", "reproducible tar.gz", "everything"])(
    "gives Node's checksum for: %s",
    (job) =>
      expect(NAMES.map((name) => sum(made(name, job)))).toEqual(NAMES.map((name) => sum(made(name, job, reference)))),
  );
}

describe.each(Object.entries(RUNTIMES))("%s", checkJobs);

inEachEngine((browser) => {
  const inPage = () => inBrowser(browser, "export { job };", "() => import('/job.js').then(({ job }) => job())");
  const inWorker = () =>
    inBrowser(
      browser,
      "job().then(postMessage, (error) => postMessage(String(error)));",
      () =>
        new Promise((done) =>
          new Worker("/job.js", { type: "module" }).addEventListener("message", ({ data }) => done(data)),
        ),
    );
  describe.each(Object.entries({ "a page": inPage, "a worker": inWorker }))("%s", checkJobs);
});

it("writes from a stream, and commits, with only those globals", async () => {
  const code = `import * as gitbale from "gitbale";
    globalThis.job = async () => {
      const repo = await gitbale.initRepository("/", { fs: new gitbale.MemoryFileSystem() });
      const id = await gitbale.writeBlob(repo, (async function* () { yield gitbale.encodeText("one"); })());
      await gitbale.editIndex(repo, (index) => index.add("a", gitbale.encodeText("one")));
      await gitbale.commit(repo, { message: "m", author: { name: "Example", email: "me@example.com" } });
      await (await gitbale.createBundle(repo)).getReader().read();
      return [id, await repo.resolve("HEAD:a")].join();
    };`;
  const context = createContext({ ...GLOBALS, ...WRITING_GLOBALS });
  runInContext(bundle(code, "iife"), context);
  const id = scratch().write({ a: "one" }).text("hash-object", "a");
  expect(await context.job()).toBe(`${id},${id}`);
});

it("has no eval and no WebAssembly in the code of the portable entry points", () => {
  const code = bundle(
    'export * from "gitbale"; export * as web from "gitbale/web"; export * as parse from "gitbale/parse";',
  );
  expect(code.match(/\beval\b|\bFunction\(|\bWebAssembly\b/g)).toBeNull();
});

it("finds those globals named in the docs", () => {
  const docs = readFileSync(join(ROOT, "docs/runtimes.md"), "utf8");
  expect(Object.keys({ ...GLOBALS, ...WRITING_GLOBALS }).filter((name) => !docs.includes(`\`${name}\``))).toEqual([]);
});
