import { defineConfig } from "vitest/config";

// vitest itself comes from the project's own install, which the shared test support imports too.
export default defineConfig({
  test: {
    globalSetup: "install-once.ts",
    setupFiles: "../support/setup.ts",
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
