import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { watchSerialShare } from "./serial-share.js";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const GITBALE: readonly string[] = [process.execPath, `${ROOT}dist/gitbale.cjs`];
/** Variables such as NODE_OPTIONS, and the user's git config, would change what is measured. */
const ENVIRONMENT = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: "/dev/null", GIT_CONFIG_NOSYSTEM: "1" };
/** Put before a command, it tells the command's process id on descriptor 3. */
const TELLING_ID = ["sh", "-c", 'echo $$ >&3; exec "$@" 3>&-', "sh"];

/** One whole process, from its start to its exit. A page in a browser has only its wall time. */
export interface Usage {
  readonly wallSeconds: number;
  readonly cpuSeconds?: number;
  readonly peakMegabytes?: number;
  /** The main thread's share of the CPU time. */
  readonly serialShare?: number;
}

export interface MeasureOptions {
  /** The file that takes what the command prints. */
  readonly printTo?: string;
  /** Whether to find `serialShare`, which costs a little time. */
  readonly watchesThreads?: boolean;
}

/** Needs GNU time, which reports a child's CPU time and peak memory. */
export async function measure(command: readonly string[], cwd: string, options: MeasureOptions = {}): Promise<Usage> {
  const { printTo = "/dev/null", watchesThreads = false } = options;
  const printed = openSync(printTo, "w");
  const started = performance.now();
  const child = spawn("time", ["-f", "%U %S %M", ...(watchesThreads ? TELLING_ID : []), ...command], {
    cwd,
    env: ENVIRONMENT,
    stdio: ["ignore", printed, "pipe", watchesThreads ? "pipe" : "ignore"],
  });
  closeSync(printed);
  const watching = watchesThreads ? once(child.stdio[3] as Readable, "data") : undefined;
  const serialShare = watching?.then(([id]) => watchSerialShare(Number(String(id))));
  const [[status], errors] = await Promise.all([once(child, "exit"), text(child.stderr as Readable)]);
  const wallSeconds = (performance.now() - started) / 1000;
  if (status !== 0) throw new Error(`${command.join(" ")} failed: ${errors}`);
  const [user, system, kibibytes] = (errors.trim().split("\n").at(-1) ?? "").split(" ").map(Number);
  const peakMegabytes = (kibibytes * 1024) / 1e6;
  return { wallSeconds, cpuSeconds: user + system, peakMegabytes, serialShare: await serialShare };
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Median times, and the highest peak. */
export function summarize(runs: readonly Usage[]): Usage {
  const over = (figure: keyof Usage, pick: (values: number[]) => number): number | undefined => {
    const values = runs.flatMap((run) => run[figure] ?? []);
    return values.length > 0 ? pick(values) : undefined;
  };
  return {
    wallSeconds: median(runs.map((run) => run.wallSeconds)),
    cpuSeconds: over("cpuSeconds", median),
    peakMegabytes: over("peakMegabytes", (peaks) => Math.max(...peaks)),
  };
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

export function gitDirOf(repository: string): string {
  return git(repository, ["rev-parse", "--absolute-git-dir"]).trim();
}

/** Brings a repository's git directory into the disk cache. */
export function warm(repository: string): void {
  execFileSync("find", [gitDirOf(repository), "-type", "f", "-exec", "cat", "{}", "+"], { stdio: "ignore" });
}
