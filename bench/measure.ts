import { execFileSync, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const GITBALE: readonly string[] = [process.execPath, `${ROOT}dist/gitbale.cjs`];
/** Variables such as NODE_OPTIONS, and the user's git config, would change what is measured. */
const ENVIRONMENT = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: "/dev/null", GIT_CONFIG_NOSYSTEM: "1" };

/** One whole process, from its start to its exit. */
export interface Usage {
  readonly wallSeconds: number;
  readonly cpuSeconds: number;
  readonly peakMegabytes: number;
}

/** Needs GNU time, which reports a child's CPU time and peak memory. */
export function measure(command: readonly string[], cwd: string): Usage {
  const started = performance.now();
  const { status, stderr, error } = spawnSync("time", ["-f", "%U %S %M", ...command], {
    cwd,
    env: ENVIRONMENT,
    encoding: "utf8",
  });
  const wallSeconds = (performance.now() - started) / 1000;
  if (status !== 0) throw new Error(`${command.join(" ")} failed: ${error?.message ?? stderr}`);
  const [user, system, kibibytes] = (stderr.trim().split("\n").at(-1) ?? "").split(" ").map(Number);
  return { wallSeconds, cpuSeconds: user + system, peakMegabytes: (kibibytes * 1024) / 1e6 };
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Median times, and the highest peak. */
export function summarize(runs: readonly Usage[]): Usage {
  return {
    wallSeconds: median(runs.map((run) => run.wallSeconds)),
    cpuSeconds: median(runs.map((run) => run.cpuSeconds)),
    peakMegabytes: Math.max(...runs.map((run) => run.peakMegabytes)),
  };
}

export function formatUsage({ wallSeconds, cpuSeconds, peakMegabytes }: Usage): string {
  return `${wallSeconds.toFixed(2)} s, ${cpuSeconds.toFixed(2)} s CPU, ${peakMegabytes.toFixed(0)} MB`;
}

export function git(cwd: string, args: readonly string[], input?: string): string {
  const identity = ["-c", "user.name=bench", "-c", "user.email=bench@example.com", "-c", "gc.auto=0"];
  return execFileSync("git", [...identity, ...args], {
    cwd,
    input,
    env: ENVIRONMENT,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
}
