import { defineConfig } from "vitest/config";

// vitest itself comes from the project's own install, which the shared test support imports too.
export default defineConfig({
  test: {
    globalSetup: "install-once.ts",
    setupFiles: "../support/setup.ts",
    // Much of the time goes to waiting for other processes, and on two cores the default is one.
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
