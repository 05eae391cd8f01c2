// What a program ships if it only opens a repository and archives it, bundled from the built package.
import { readFileSync } from "node:fs";
import { SourceMap } from "node:module";
import { gzipSync } from "node:zlib";
import * as esbuild from "esbuild";
import * as vite from "vite";
import { beforeAll, describe, expect, it } from "vitest";
import { ROOT, scratch } from "../support/place.js";

const OTHER_FEATURES = /\/(?:(?:maintain|remote|diff|merge)\/|worktree\/(?:checkout|staging)|archive\/verify)/;

function programUsing(names) {
  const source = `import { ${names} } from "${ROOT}dist/api/index.js"; Object.assign(globalThis, { ${names} });`;
  return scratch().write({ "main.js": source });
}

async function withVite(place) {
  const load = (id) =>
    id.startsWith(`${ROOT}dist/`) ? { code: readFileSync(id, "utf8"), map: readFileSync(`${id}.map`, "utf8") } : null;
  const build = {
    write: false,
    target: "es2022",
    sourcemap: "hidden",
    modulePreload: false,
    rollupOptions: { input: place.file("main.js"), output: { codeSplitting: false } },
  };
  const plugins = [{ name: "read-source-maps", load }];
  const { output } = await vite.build({ configFile: false, logLevel: "error", root: place.path, plugins, build });
  const chunks = output.filter(({ type }) => type === "chunk");
  expect(chunks).toHaveLength(1);
  return { code: chunks[0].code, map: chunks[0].map.toString() };
}

async function withEsbuild(place) {
  const files = { entryPoints: [place.file("main.js")], outfile: place.file("out.js"), sourcemap: "external" };
  const options = { bundle: true, minify: true, format: "esm", target: "es2022", write: false };
  const [map, code] = (await esbuild.build({ ...files, ...options })).outputFiles;
  return { code: code.text, map: map.text };
}

/** The source files that some code comes from. A map's own list also names those that were shaken out. */
function sourcesOf({ code, map }) {
  const sourceMap = new SourceMap(JSON.parse(map));
  const sources = new Set();
  for (const [line, text] of code.split("\n").entries())
    for (const { index } of text.matchAll(/\w+/g)) sources.add(sourceMap.findEntry(line, index).originalSource ?? "");
  return [...sources].map((path) => path.replace(ROOT.slice(1), ""));
}

describe.each([
  ["Vite", withVite],
  ["esbuild", withEsbuild],
])("opening and archiving, bundled by %s", (_, bundle) => {
  let bundled = {};
  beforeAll(async () => {
    bundled = await bundle(programUsing("archive, openRepository"));
  });

  it("takes at most 80 KB as one gzipped file", () => {
    expect(gzipSync(bundled.code).length).toBeLessThanOrEqual(80_000);
  });

  it("needs nothing that a browser lacks or a strict policy forbids", () => {
    expect(bundled.code).not.toMatch(/node:|\beval\(|WebAssembly/);
  });

  it("holds no code of any other feature", () => {
    const sources = sourcesOf(bundled);
    expect(sources).toContainEqual(expect.stringContaining("/archive/writers/zip.ts"));
    expect(sources.filter((path) => OTHER_FEATURES.test(path))).toEqual([]);
  });

  it("does hold that code once the feature is used", async () => {
    const sources = sourcesOf(await bundle(programUsing("fsck"))).filter((path) => OTHER_FEATURES.test(path));
    expect(sources).toContainEqual(expect.stringContaining("/maintain/fsck/fsck.ts"));
  });
});

it("wraps no module of the command for lazy loading, which would slow its loops", () => {
  const command = readFileSync(`${ROOT}dist/command.cjs`, "utf8");
  expect(command).toContain("SHA1_W");
  expect(command).not.toContain("__esm(");
});
