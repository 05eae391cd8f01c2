// The bundled files, run by Node itself.
import { readdirSync, readFileSync } from "node:fs";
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

it("loads the code for remotes and for merging on Node only when a call needs it", () => {
  const files = new Set([`${ROOT}dist/api/node.js`]);
  for (const file of files)
    for (const [, path] of readFileSync(file, "utf8").matchAll(/^import (?:.* from )?"(\.[^"]+)"/gm))
      files.add(resolve(file, "..", path));
  const sources = [...files].flatMap((file) => JSON.parse(readFileSync(`${file}.map`, "utf8")).sources);
  expect(sources).toContain("../../archive/archive.ts");
  expect(sources.filter((path) => /\/remote\/\w+\//.test(path))).toEqual(["../../remote/fetch/remotes.ts"]);
  expect(sources.filter((path) => path.includes("/merge/"))).toEqual([]);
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
  expect(files.length).toBeLessThanOrEqual(ENTRIES.length + 9);
  expect(imported).toContain("node:zlib");
  expect(imported.filter((name) => !name.startsWith(".") && !isExternal(name))).toEqual([]);
});

it("carries the licence of each package that it bundles", () => {
  const licenses = readFileSync(`${ROOT}dist/THIRD-PARTY-LICENSES.txt`, "utf8");
  expect(licenses.match(/^\S+(?= \d+\.\d+\.\d+: )/gm)).toEqual(["@noble/hashes", "fflate", "pako"]);
});
