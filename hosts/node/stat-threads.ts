// Examines many files on worker threads. The caller goes through the list from its start, and the threads from its end,
// until they meet. The caller never waits: whatever no thread has answered, it examines itself.
import type { Stats } from "node:fs";
import type { Worker } from "node:worker_threads";
import type { EarlyStats } from "../../lib/fs/stat-ahead.js";
import { IS_NODE } from "./reused-zlib.js";

/** Fewer paths are examined sooner than a thread starts. */
const PATHS_PER_THREAD = 16_000;
const MOST_THREADS = 4;
const FIELDS = ["size", "mtimeMs", "ctimeMs", "birthtimeMs", "dev", "ino", "uid", "gid", "mode"] as const;
/** Places in `marks`: how far the caller has come, how far the threads, and then for each path whether it is answered. */
const [FRONT, BACK, ANSWERED] = [0, 1, 2];

export type StatNumbers = Pick<Stats, (typeof FIELDS)[number]>;

/** A text, so that it works however the package is bundled. */
const WORKER_SOURCE = `
  const { folder, list, marks, numbers } = process.getBuiltinModule("node:worker_threads").workerData;
  const { lstatSync } = process.getBuiltinModule("node:fs");
  const paths = list.split("\\0");
  for (let n; (n = Atomics.sub(marks, ${BACK}, 1) - 1) >= Atomics.load(marks, ${FRONT}); ) {
    const path = folder + paths[n];
    try {
      const stats = path.isWellFormed() && lstatSync(path, { throwIfNoEntry: false });
      if (!stats || !stats.isFile()) continue;
      let at = n * ${FIELDS.length};
      ${FIELDS.map((field) => `numbers[at++] = stats.${field};`).join(" ")}
      Atomics.store(marks, ${ANSWERED} + n, 1);
    } catch {}
  }`;

/** `folder` ends in a slash. Only regular files are answered for. */
export function statOnThreads(folder: string, paths: readonly string[]): EarlyStats<StatNumbers> | undefined {
  // Under Node's permission model, a thread would not be held to the folders that the process may read.
  if (!IS_NODE || process.permission || paths.length < PATHS_PER_THREAD) return undefined;
  const cores = process.getBuiltinModule("node:os").availableParallelism();
  const count = Math.min(Math.floor(paths.length / PATHS_PER_THREAD), MOST_THREADS, cores - 1);
  if (count === 0 || typeof SharedArrayBuffer === "undefined") return undefined;
  const marks = new Int32Array(new SharedArrayBuffer(4 * (ANSWERED + paths.length)));
  const numbers = new Float64Array(new SharedArrayBuffer(8 * FIELDS.length * paths.length));
  marks[BACK] = paths.length;
  const workerData = { folder, list: paths.join("\0"), marks, numbers };
  const workers = Array.from({ length: count }, () => startWorker(workerData));
  return {
    at(n: number): StatNumbers | undefined {
      Atomics.store(marks, FRONT, n);
      return Atomics.load(marks, ANSWERED + n) ? numbersAt(numbers, n * FIELDS.length) : undefined;
    },
    stop: (): Promise<unknown> => Promise.all(workers.map((worker) => worker?.terminate())),
  };
}

/** A thread that fails, now or later, only leaves more to the caller. */
function startWorker(workerData: unknown): Worker | undefined {
  try {
    const threads = process.getBuiltinModule("node:worker_threads");
    // Nearly all that it allocates is garbage at once, and a small space for that stays in the processor's cache.
    const resourceLimits = { maxYoungGenerationSizeMb: 2 };
    return new threads.Worker(WORKER_SOURCE, { eval: true, execArgv: [], env: {}, workerData, resourceLimits }).on(
      "error",
      () => {},
    );
  } catch {
    return undefined;
  }
}

function numbersAt(numbers: Float64Array, at: number): StatNumbers {
  return {
    size: numbers[at],
    mtimeMs: numbers[at + 1],
    ctimeMs: numbers[at + 2],
    birthtimeMs: numbers[at + 3],
    dev: numbers[at + 4],
    ino: numbers[at + 5],
    uid: numbers[at + 6],
    gid: numbers[at + 7],
    mode: numbers[at + 8],
  };
}
