import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** Whether a test that needs these programs has to be skipped. In CI none is, so a missing program fails there. */
export function lacks(...programs) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return !process.env.CI && programs.some((name) => !folders.some((folder) => existsSync(join(folder, name))));
}

/** Options for a property whose every run starts several processes: a share of the usual number of runs. */
export function slow(percent) {
  return { numRuns: Math.ceil((Number(process.env.RUNS ?? 100) * percent) / 100), endOnFailure: true };
}
