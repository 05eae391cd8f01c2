import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";

/** Every worker adds to it, a name to a line. */
const missingList = () => join(process.env.GITBALE_SCRATCH, "missing-programs");

/** Whether a test has to be skipped for want of `what`. In CI none is, so it fails there. */
export function skipsWithout(what, isThere) {
  if (isThere || process.env.CI) return false;
  if (process.env.GITBALE_SCRATCH) appendFileSync(missingList(), `${what}\n`);
  return true;
}

/** Whether a test that needs these programs has to be skipped. */
export function lacks(...programs) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const isOnPath = (name) => folders.some((folder) => existsSync(join(folder, name)));
  return programs.filter((name) => skipsWithout(name, isOnPath(name))).length > 0;
}

/** The last line of a run, if anything was missing. */
export function reportMissing() {
  if (!existsSync(missingList())) return;
  const names = new Set(readFileSync(missingList(), "utf8").trim().split("\n"));
  console.log(`Tests were skipped for missing programs: ${[...names].sort().join(", ")}`);
}

/** Set by `npm test`. A test that it skips repeats, at length, what another shows; `npm run test:all` runs those too. */
export const IS_QUICK = Boolean(process.env.GITBALE_QUICK);

/** Options for a property whose every run starts several processes: a share of the usual number of runs. */
export function slow(percent) {
  const usual = Number(process.env.RUNS ?? (IS_QUICK ? 15 : 100));
  return { numRuns: Math.ceil((usual * percent) / 100), endOnFailure: true };
}
