/** A job that ends sooner would only pay for the setting. */
const DELAY = 30;

/**
 * V8's optimiser spends most of a core, for the first second, on inlining async functions into each other. That is as
 * long as most archives take, and the core is needed for compression. The library leaves its host's settings alone.
 */
export function tuneOptimizer(): void {
  if ("bun" in process.versions || "deno" in process.versions) return;
  setTimeout(() => {
    const { setFlagsFromString } = process.getBuiltinModule("node:v8");
    setFlagsFromString("--max-inlined-bytecode-size-cumulative=100");
  }, DELAY).unref();
}
