import { createRequire } from "node:module";
import { defineConfig } from "vitest/config";

// The tests import the source, so nothing is built.
process.env.GITBALE_BUILT = "1";

export default defineConfig({
  // The source would look for the package above itself.
  resolve: { alias: { ssh2: createRequire(import.meta.url).resolve("ssh2") } },
  test: {
    include: ["*.test.ts"],
    globalSetup: "../support/build-once.ts",
    setupFiles: "../support/setup.ts",
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000 } },
  },
});
