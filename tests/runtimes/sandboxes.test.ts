// Hosts that run the library in a realm of their own, with globals that are missing, foreign or imitated.
import { EdgeVM } from "@edge-runtime/vm";
import { expect, it } from "vitest";
import { filesIn } from "../hosts/fixture.js";
import { noise, ROOT, scratch } from "../support/place.js";
import { bundle, program, user } from "./installed.js";

/** Loose and compressible, and large enough to start a thread. */
const FILES = Object.fromEntries([1, 2, 3, 4].map((n) => [`${n}.txt`, noise(500_000, n).toString("hex")]));
const place = scratch().init().commit(FILES);

it("pauses long work in an edge runtime whose setImmediate throws", async () => {
  let calls = 0;
  const setImmediate = () => {
    calls++;
    throw new Error("A Node.js API is used (setImmediate) which is not supported in the Edge Runtime.");
  };
  const edge = new EdgeVM({ extend: (context) => Object.assign(context, { setImmediate }) });
  const code = `import { archive, MemoryFileSystem, openRepository } from "gitbale";
    let now = 0;
    Date.now = () => (now += 100);
    globalThis.job = async (files) => {
      const repo = await openRepository("/", { fs: new MemoryFileSystem(files) });
      return new Response((await archive(repo, { format: "tar" })).stream).arrayBuffer();
    };`;
  edge.evaluate(bundle(code, "iife"));
  const tar = await edge.context.job(filesIn(place).flatMap(({ path, content }) => (content ? [[path, content]] : [])));
  expect(Buffer.from(tar).equals(place.git("archive", "HEAD"))).toBe(true);
  expect(calls).toBe(1);
});

const JEST_TEST = `import { readFileSync, promises } from "node:fs";
  import * as portable from "gitbale";
  import * as node from "gitbale/node";
  import "gitbale/parse";
  import "gitbale/web";

  const path = process.env.REPOSITORY;
  test.each([
    ["gitbale", portable, { fs: new portable.PromisesFileSystem(promises) }],
    ["gitbale/node", node, {}],
  ])("%s", async (_, { archive, encodeText, openRepository, verify, writeBlob }, options) => {
    const repo = await openRepository(path, options);
    const tar = await (await archive(repo, { format: "tar", signal: new AbortController().signal })).bytes();
    expect(Buffer.from(tar).equals(readFileSync(path + "/git.tar"))).toBe(true);
    for (const format of ["zip", "tar.gz"])
      expect((await verify(repo, await archive(repo, { format, threads: 2 }))).ok).toBe(true);
    const id = await writeBlob(repo, (async function* () { yield encodeText(_); })());
    expect((await repo.objects.header(id)).size).toBe(_.length);
    const control = new AbortController();
    const stopped = await archive(repo, { signal: control.signal });
    control.abort("enough");
    await expect(stopped.bytes()).rejects.toBe("enough");
    await repo.close();
  }, 60_000);`;

/** As docs/runtimes.md says. */
const JSDOM_SETUP = `const { TextDecoder, TextEncoder } = require("node:util");
  Object.assign(globalThis, { TextDecoder, TextEncoder, ReadableStream: require("node:stream/web").ReadableStream });`;

it.each([
  ["node", {}],
  ["node", { fakeTimers: { enableGlobally: true } }],
  ["jsdom", { setupFiles: ["./setup.cjs"] }],
])("works in Jest 29 with ES modules, in %s with %j", (environment, settings) => {
  const testEnvironment = `${ROOT}tests/runtimes/node_modules/jest-environment-${environment}`;
  const config = JSON.stringify({ testEnvironment, transform: {}, cache: false, ...settings });
  user.write({ "jest/jest.config.json": config, "jest/setup.cjs": JSDOM_SETUP, "jest/a.test.js": JEST_TEST });
  const copy = place.copy().write({ "git.tar": place.git("archive", "HEAD") });
  const env = { NODE_OPTIONS: "--experimental-vm-modules", REPOSITORY: copy.path };
  const { status, stderr } = user.exec(program("jest"), "-c", "jest/jest.config.json", { env, check: false });
  expect(stderr).toContain("2 passed, 2 total");
  expect(status, stderr).toBe(0);
});
