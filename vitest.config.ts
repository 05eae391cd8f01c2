import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["tests/**/*.test.ts"],
    // These need packages of their own, and have are run on their own.
    exclude: ["tests/runtimes/**", "tests/fuzz/**", "tests/sqlite/**", "tests/nodes/**"],
    globalSetup: "tests/support/build-once.ts",
    setupFiles: "tests/support/setup.ts",
    // Most of a test is waiting for git or the command.
    maxWorkers: "100%",
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
