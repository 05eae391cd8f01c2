import { readdirSync, readFileSync } from "node:fs";
import { defineConfig } from "vitest/config";
import { threadScriptsPlugin } from "./scripts/build/thread-script.js";

// These need packages of their own, and are run on their own.
const APART = ["runtimes", "fuzz", "sqlite", "nodes", "ssh"];

// Packaging, other people's programs, races and long searches. `npm test` leaves these to `npm run test:all`.
const SLOW = [
  "tests/api/built-package.test.ts",
  "tests/archive/verify/headers.test.ts",
  "tests/archive/verify/substitution.test.ts",
  "tests/archive/writers/unpackers.test.ts",
  "tests/compatibility/surface.test.ts",
  "tests/damaged/faults.test.ts",
  "tests/docs/recipes.test.ts",
  "tests/hosts/file-systems.test.ts",
  "tests/lib/fs/lock-file.test.ts",
  "tests/lib/fs/rewriting.test.ts",
  "tests/merge/operations/disks.test.ts",
  "tests/merge/operations/random.test.ts",
  "tests/merge/random.test.ts",
  "tests/odb/pack/bulk.test.ts",
  "tests/refs/storages.test.ts",
  "tests/remote/hosts.test.ts",
];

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

export default defineConfig(({ mode }) => {
  const isQuick = mode === "quick";
  const env = { GITBALE_QUICK: isQuick ? "1" : "" };
  const common = { env, setupFiles: "tests/support/setup.ts", testTimeout: 120_000, hookTimeout: 120_000 };
  const exclude = [...APART.map((name) => `tests/${name}/**`), ...mocking, ...(isQuick ? SLOW : [])];
  const plugins = [threadScriptsPlugin];
  return {
    test: {
      globalSetup: "tests/support/build-once.ts",
      // Much of a test is waiting for git or the command.
      maxWorkers: "100%",
      projects: [
        { plugins, test: { ...common, name: "shared", include: ["tests/**/*.test.ts"], exclude, isolate: false } },
        { plugins, test: { ...common, name: "isolated", include: mocking } },
      ],
    },
  };
});
