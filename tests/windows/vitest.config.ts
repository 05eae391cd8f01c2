import { defineConfig } from "vitest/config";

export default defineConfig({
  test: { include: ["*.wine.ts"], globalSetup: "../support/build-once.ts", testTimeout: 120_000, hookTimeout: 300_000 },
});
