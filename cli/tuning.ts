/** V8's flags are no stable interface, and it prints an error for one that it lacks. `tests/nodes` runs this Node. */
const NEWEST_TRIED_NODE = 26;

/** Fits V8 to a short process that moves much data. The library leaves its host's settings alone. */
export function tuneEngine(): void {
  if ("bun" in process.versions || "deno" in process.versions) return;
  const major = Number.parseInt(process.versions.node, 10);
  if (major > NEWEST_TRIED_NODE) return;
  const { setFlagsFromString } = process.getBuiltinModule("node:v8");
  // The optimiser would spend most of a core, for as long as most archives take, on inlining functions into each other.
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=100");
  // It would also take on hundreds of functions that are nearly done with. Later versions of V8 have no such flag.
  if (major === 20) setFlagsFromString("--ticks-before-optimization=24");
  // Buffers count towards the next full collection, so with a small heap one would follow on the last without a pause.
  setFlagsFromString("--no-incremental-marking");
  // fflate's closures make what is built for each entry look long-lived, and it would then pile up in the old heap.
  setFlagsFromString("--no-allocation-site-pretenuring");
  // Node's `fetch` reads headers with WebAssembly, and optimising that takes 30 MB and longer than a small download.
  setFlagsFromString("--no-wasm-dynamic-tiering --no-wasm-tier-up");
}
