import fc from "fast-check";

// One seed, so that a failure can be repeated. SEED and RUNS try others.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 100) });
process.env.TZ = "UTC";
