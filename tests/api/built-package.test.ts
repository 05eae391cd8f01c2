// The bundled files, run by Node itself.
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { expect, it } from "vitest";
import * as portable from "../../api/index.js";
import { diskFileSystem } from "../../api/node.js";
import { ENTRIES, isExternal } from "../../scripts/build/manifest.js";
import { ROOT, scratch } from "../support/place.js";

function run(program, ...flags) {
  const imports = `import * as portable from "${ROOT}dist/api/index.js";
    import * as node from "${ROOT}dist/api/node.js";
    import * as parse from "${ROOT}dist/api/parse.js";
    import * as web from "${ROOT}dist/api/web.js";`;
  const place = scratch().write({ "main.mjs": imports + program });
  return place.exec(process.execPath, ...flags, "main.mjs").stdout.toString();
}

it("shares one copy of each class between the entry points, and keeps every name", () => {
  const printed = run(`
    const repo = await portable.openRepository("${ROOT}testrepos/sample.git", { fs: node.diskFileSystem });
    const archive = await node.archive(repo);
    const failure = await node.openRepository("/", { fs: new web.FileListFileSystem([]) }).catch((error) => error);
    const functions = [portable, node, parse, web].flatMap(Object.entries).filter(([, value]) => value instanceof Function);
    console.log(JSON.stringify({
      isZip: (await archive.bytes())[0] === 0x50,
      isGitError: [portable, node, parse].map(({ GitError }) => failure instanceof GitError),
      classes: [repo, repo.objects, repo.refs, repo.config].map((each) => each.constructor.name),
      renamed: functions.filter(([name, value]) => value.name !== name).map(([, value]) => value.name),
    }));`);
  expect(JSON.parse(printed)).toEqual({
    isZip: true,
    isGitError: [true, true, true],
    classes: ["Repository", "ObjectStore", "RefStore", "Config"],
    renamed: [],
  });
});

it.each([0, 1, 6, 9])(
  "writes and reads the same bytes with its trimmed pako as with the whole, at level %i",
  async (level) => {
    const job = async (api, fs, path, level) => {
      const repo = await api.openRepository(path, { fs });
      const results = [];
      for (const format of ["zip", "tar.gz"])
        for (const reproducible of [false, true]) {
          const bytes = await (await api.archive(repo, { format, level, reproducible })).bytes();
          results.push({ bytes: Buffer.from(bytes).toString("base64"), verdict: await api.verify(repo, bytes) });
        }
      await repo.close();
      return JSON.stringify(results);
    };
    const path = `${ROOT}testrepos/sample.git`;
    const built = run(`process.stdout.write(await (${job})(portable, node.diskFileSystem, "${path}", ${level}));`);
    expect(built).toBe(await job(portable, diskFileSystem, path, level));
  },
);

it("loads on Node only what opens a repository and archives it, until another function is called", () => {
  const files = new Set([`${ROOT}dist/api/node.js`]);
  for (const file of files)
    for (const [, path] of readFileSync(file, "utf8").matchAll(/^import (?:.* from )?"(\.[^"]+)"/gm))
      files.add(resolve(file, "..", path));
  const sources = [...files].flatMap((file) => JSON.parse(readFileSync(`${file}.map`, "utf8")).sources);
  expect(sources).toContain("../../archive/archive.ts");
  const others = /\/(?:remote|diff|merge|maintain|worktree\/(?:checkout|staging)|archive\/(?:verify|extract))\//;
  expect(sources.filter((path) => others.test(path))).toEqual([]);
});

it("has on Node every function of the portable entry point, and a generator where that has one", () => {
  const printed = run(`
    const kind = (value) => value?.[Symbol.toStringTag] === "AsyncGeneratorFunction" ? "generator" : typeof value;
    const repo = await node.openRepository("${ROOT}testrepos/sample.git");
    for await (const { id } of node.walkCommits(repo, { maxCount: 1 })) console.log(id === await repo.resolve("HEAD"));
    console.log(Object.keys(portable).filter((name) => kind(node[name]) !== kind(portable[name])));`);
  expect(printed).toBe("true\n[]\n");
});

it("keeps the order of writes and of close() while the first of them loads its code", () => {
  const printed = run(`
    const repo = await node.initRepository("new", { bare: true, env: {} });
    const id = await repo.objects.write("blob", new Uint8Array());
    const calls = [
      node.createTag(repo, "first", { rev: id }),
      repo.refs.update("refs/tags/second", id),
      node.status(null),
      repo.close(),
      node.writeBlob(repo, new Uint8Array(1)),
      repo.refs.update("refs/tags/late", id),
    ];
    const ends = await Promise.all(calls.map((call) => call.then(() => "done", ({ code }) => code)));
    const refs = await (await node.openRepository("new", { env: {} })).refs.list();
    console.log(JSON.stringify([ends, refs.map(({ name }) => name)]));`);
  expect(JSON.parse(printed)).toEqual([
    ["done", "done", "INVALID_ARGUMENT", "done", "CLOSED", "CLOSED"],
    ["refs/tags/first", "refs/tags/second"],
  ]);
});

it("rejects a call whose code cannot be loaded, and goes on with the others", () => {
  const place = scratch();
  place.exec("cp", "-a", `${ROOT}dist`, "dist");
  rmSync(place.file("dist/chunks/features.js"));
  place.write({
    "package.json": '{ "type": "module" }',
    "main.js": `import * as node from "./dist/api/node.js";
      const repo = await node.initRepository("new", { env: {} });
      const calls = [node.status(repo), repo.objects.write("blob", new Uint8Array()), repo.close()];
      console.log(...(await Promise.all(calls.map((call) => call.then(() => "done", ({ code }) => code)))));`,
  });
  expect(place.exec(process.execPath, "main.js").stdout.toString()).toBe("ERR_MODULE_NOT_FOUND done done\n");
});

it("waits in close() for a transfer that is still loading that code, and rejects bad arguments", () => {
  const printed = run(`
    const repo = await node.initRepository("copy", { bare: true, env: {} });
    await node.addRemote(repo, "origin", "${ROOT}testrepos/sample.git");
    const ended = [];
    const fetching = node.fetchRemote(repo).then((refs) => ended.push(refs.length > 0 && "fetch"));
    await repo.close();
    await Promise.race([fetching, new Promise(setImmediate)]);
    ended.push("close");
    const failures = [node.fetchRemote(repo), node.pushRemote(null), node.listRemote("copy", 1)];
    const codes = await Promise.all(failures.map((failure) => failure.catch(({ code }) => code)));
    console.log(JSON.stringify([...ended, ...codes]));`);
  expect(JSON.parse(printed)).toEqual(["fetch", "close", "CLOSED", "INVALID_ARGUMENT", "INVALID_ARGUMENT"]);
});

it("has source maps that lead a stack trace to the source", () => {
  const program = "try { parse.parseTree(new Uint8Array(3)); } catch (error) { console.log(error.stack); }";
  expect(run(program, "--enable-source-maps")).toMatch(/parseTree \(.*odb\/objects\/tree\.ts:\d+/);
});

it("is a few files, which import only each other and what package.json names", () => {
  const files = readdirSync(`${ROOT}dist`, { recursive: true }).filter((path) => path.endsWith(".js"));
  const code = files.map((path) => readFileSync(`${ROOT}dist/${path}`, "utf8")).join("\n");
  const imported = Array.from(code.matchAll(/(?:^import (?:.* from )?|\bimport\()"([^"]+)"/gm), ([, name]) => name);
  expect(files.length).toBeLessThanOrEqual(ENTRIES.length + 8);
  expect(imported).toContain("node:zlib");
  expect(imported.filter((name) => !name.startsWith(".") && !isExternal(name))).toEqual([]);
});

it("carries the licence of each package that it bundles", () => {
  const licenses = readFileSync(`${ROOT}dist/THIRD-PARTY-LICENSES.txt`, "utf8");
  expect(licenses.match(/^\S+(?= \d+\.\d+\.\d+: )/gm)).toEqual(["@noble/hashes", "fflate", "pako"]);
});
