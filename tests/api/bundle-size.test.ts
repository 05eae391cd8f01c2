import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { build } from "vite";
import { expect, it } from "vitest";
import { ROOT, scratch } from "../support/place.js";

it("takes at most 80 KB, as one gzipped file, to open a repository and archive it in a browser", async () => {
  const source = `import { archive, openRepository } from "${ROOT}dist/api/index.js"; Object.assign(globalThis, { archive, openRepository });`;
  const place = scratch().write({ "main.js": source });
  const options = {
    write: false,
    target: "es2022",
    modulePreload: false,
    rollupOptions: { input: place.file("main.js"), output: { codeSplitting: false } },
  };
  const { output } = await build({ configFile: false, logLevel: "error", root: place.path, build: options });
  expect(output).toHaveLength(1);
  expect(gzipSync(output[0].code).length).toBeLessThanOrEqual(80_000);
  expect(output.map(({ code }) => code).join()).not.toMatch(/node:|\beval\(|WebAssembly/);
});

it("wraps no module of the command for lazy loading, which would slow its loops", () => {
  const command = readFileSync(`${ROOT}dist/command.cjs`, "utf8");
  expect(command).toContain("SHA1_W");
  expect(command).not.toContain("__esm(");
});
