import { defineConfig } from "vitest/config";

export default defineConfig({
  test: { include: ["*.test.ts"], globalSetup: "../runtimes/install-once.ts", testTimeout: 120_000 },
});
