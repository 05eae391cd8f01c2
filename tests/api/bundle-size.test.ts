import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { build } from "vite";
import { expect, it } from "vitest";
import { ROOT, scratch } from "../support/place.js";

it("loads at most 55 KB, gzipped, to open a repository and archive it in a browser", async () => {
  const source = `import { archive, openRepository } from "${ROOT}dist/api/index.js"; Object.assign(globalThis, { archive, openRepository });`;
  const place = scratch().write({ "main.js": source });
  const options = {
    write: false,
    target: "es2022",
    modulePreload: false,
    rollupOptions: { input: place.file("main.js") },
  };
  const { output } = await build({ configFile: false, logLevel: "error", root: place.path, build: options });
  const loadedFirst = new Set(output.filter(({ isEntry }) => isEntry));
  for (const { imports } of loadedFirst)
    for (const name of imports) loadedFirst.add(output.find(({ fileName }) => fileName === name));
  const size = [...loadedFirst].reduce((sum, { code }) => sum + gzipSync(code).length, 0);
  expect(size).toBeLessThanOrEqual(55_000);
  expect(output.map(({ code }) => code).join()).not.toMatch(/node:|\beval\(|WebAssembly/);
});

it("wraps no module of the command for lazy loading, which would slow its loops", () => {
  const command = readFileSync(`${ROOT}dist/command.cjs`, "utf8");
  expect(command).toContain("SHA1_W");
  expect(command).not.toContain("__esm(");
});
