import { join } from "node:path";
import fc from "fast-check";
import { expect } from "vitest";

// One seed, so that a failure can be repeated. SEED and RUNS try others.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 100) });
process.env.TZ = "UTC";

// What is opened without an `env` of its own must not see the user's settings, nor those of a hook that runs the tests.
for (const name of Object.keys(process.env)) if (name.startsWith("GIT_")) delete process.env[name];
const nowhere = join(process.env.GITBALE_SCRATCH, "nowhere");
Object.assign(process.env, {
  GIT_CONFIG_GLOBAL: nowhere,
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_ATTR_NOSYSTEM: "1",
  XDG_CONFIG_HOME: nowhere,
});

// vitest compares bytes one by one through its general machinery, at about a second for each megabyte.
expect.addEqualityTesters([
  (a, b) => (a instanceof Uint8Array && a.constructor === b?.constructor ? Buffer.compare(a, b) === 0 : undefined),
]);
