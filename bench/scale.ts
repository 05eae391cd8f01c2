// How the command behaves at the extremes: a tiny repository, a million entries, one huge file.
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { formatUsage, GITBALE, measure, median, summarize, type Usage } from "./measure.js";
import { makeHugeFile, makeManyFiles } from "./repositories.js";

/** A difference of milliseconds takes many pairs to show through the noise. */
const START_PAIRS = 40;

function zip(repository: string): Usage {
  return measure([...GITBALE, "archive", "-o", `${repository}/out.zip`], repository);
}

function requireValid(repository: string): void {
  execFileSync("unzip", ["-tq", `${repository}/out.zip`]);
}

function start(scratch: string): void {
  const repository = makeManyFiles(`${scratch}/ten`, 10);
  const pairs = Array.from({ length: START_PAIRS }, () => [
    zip(repository),
    measure([process.execPath, "-e", "0"], repository),
  ]);
  requireValid(repository);
  const milliseconds = (of: (ours: number, bare: number) => number): string =>
    (1000 * median(pairs.map(([ours, bare]) => of(ours.wallSeconds, bare.wallSeconds)))).toFixed(0);
  console.log(
    `Ten files: ${milliseconds((ours, bare) => ours - bare)} ms more than bare Node's ${milliseconds((_, bare) => bare)} ms`,
  );
}

function entries(scratch: string, runs: number): void {
  const counts = [100_000, 1_000_000];
  const [fewer, more] = counts.map((count) => {
    const repository = makeManyFiles(`${scratch}/${count}`, count);
    const usage = summarize(Array.from({ length: runs }, () => zip(repository)));
    requireValid(repository);
    console.log(`${count} files: ${formatUsage(usage)}`);
    return usage;
  });
  const bytesEach = ((more.peakMegabytes - fewer.peakMegabytes) * 1e6) / (counts[1] - counts[0]);
  console.log(
    `Ten times the files: ${(more.wallSeconds / fewer.wallSeconds).toFixed(1)} times the time, ${bytesEach.toFixed(0)} bytes for each`,
  );
}

function huge(scratch: string): void {
  for (const storage of ["loose", "packed"] as const) {
    const repository = makeHugeFile(`${scratch}/${storage}`, storage);
    const usage = zip(repository);
    requireValid(repository);
    console.log(`One 5 GiB file, ${storage}: ${formatUsage(usage)}`);
    rmSync(repository, { recursive: true });
  }
}

export const SCALES: ReadonlyMap<string, (scratch: string, runs: number) => void> = new Map([
  ["start", start],
  ["entries", entries],
  ["huge", huge],
]);
