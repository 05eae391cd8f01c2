import { readdirSync, readFileSync } from "node:fs";
import { defineConfig } from "vitest/config";
import { threadScriptsPlugin } from "./scripts/build/thread-script.js";

// These need packages of their own, and are run on their own.
const APART = ["runtimes", "fuzz", "sqlite", "nodes", "ssh"];

function testsIn(folder: string): string[] {
  return readdirSync(new URL(folder, import.meta.url), { withFileTypes: true }).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    if (entry.isDirectory()) return APART.some((name) => path === `tests/${name}`) ? [] : testsIn(path);
    return path.endsWith(".test.ts") ? [path] : [];
  });
}

// Files share a worker, which loads the library and builds each sample once. One that replaces a module cannot.
const mocking = testsIn("tests").filter((path) =>
  /\bvi\.(?:mock|doMock|resetModules)\(/.test(readFileSync(new URL(path, import.meta.url), "utf8")),
);
const common = { setupFiles: "tests/support/setup.ts", testTimeout: 120_000, hookTimeout: 120_000 };
const exclude = [...APART.map((name) => `tests/${name}/**`), ...mocking];

export default defineConfig({
  test: {
    globalSetup: "tests/support/build-once.ts",
    // Much of a test is waiting for git or the command.
    maxWorkers: "100%",
    projects: [
      {
        plugins: [threadScriptsPlugin],
        test: { ...common, name: "shared", include: ["tests/**/*.test.ts"], exclude, isolate: false },
      },
      { plugins: [threadScriptsPlugin], test: { ...common, name: "isolated", include: mocking } },
    ],
  },
});
