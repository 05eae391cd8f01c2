// Runs gitbale in turn with git, and checks that both give the same.
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { basename } from "node:path";
import { measure, median, summarize, type Usage, warm } from "./measure.js";
import { type Server, startServer } from "./server.js";
import type { Result, Work } from "./works/work.js";

/** Pairs are run for about this long. A first pair that takes longer is the only one. */
const SECONDS_FOR_A_ROW = 8;
const MOST_PAIRS = 7;

export interface Comparison {
  readonly label: string;
  readonly pairs: number;
  /** The median of each pair's ratio of wall times. */
  readonly ratio: number;
  /** Where both outputs are files. */
  readonly sizeRatio?: number;
  /** The bytes that the server sent to each, if there is one. */
  readonly transferred?: { readonly ours: number; readonly theirs: number };
  readonly ours: Usage;
  readonly theirs: Usage;
}

interface Contest {
  readonly repository: string;
  readonly work: Work;
  readonly folder: string;
  readonly server: Server | undefined;
}

type Side = "ours" | "theirs";
type Pair = Record<Side, Usage & { readonly sent: number }>;

/** Without `pairs`, their number follows from how long the first one takes. */
export async function compare(repository: string, work: Work, scratch: string, pairs?: number): Promise<Comparison> {
  const server = work.isServed ? await startServer(repository) : undefined;
  const folder = mkdtempSync(`${scratch}/row-`);
  try {
    return await hold({ repository, work, folder, server }, pairs);
  } finally {
    server?.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

async function hold(contest: Contest, pairs: number | undefined): Promise<Comparison> {
  const { repository, work, server } = contest;
  warm(repository);
  const first = await runPair(contest, true);
  await work.check?.(resultOf(contest, "ours"), resultOf(contest, "theirs"));
  const sizeRatio = sizeRatioOf(contest);
  const seconds = first.ours.wallSeconds + first.theirs.wallSeconds;
  const more = pairs ?? Math.min(MOST_PAIRS, Math.floor(SECONDS_FOR_A_ROW / seconds));
  const counted = more === 0 ? [first] : [];
  while (counted.length < more) counted.push(await runPair(contest, false));
  return {
    label: `${work.label}, ${basename(repository)}`,
    pairs: counted.length,
    ratio: median(counted.map(({ ours, theirs }) => ours.wallSeconds / theirs.wallSeconds)),
    sizeRatio,
    transferred: server && { ours: first.ours.sent, theirs: first.theirs.sent },
    ours: { ...summarize(counted.map(({ ours }) => ours)), serialShare: first.ours.serialShare },
    theirs: summarize(counted.map(({ theirs }) => theirs)),
  };
}

async function runPair(contest: Contest, watchesThreads: boolean): Promise<Pair> {
  return { ours: await runSide(contest, "ours", watchesThreads), theirs: await runSide(contest, "theirs", false) };
}

async function runSide(contest: Contest, side: Side, watchesThreads: boolean): Promise<Pair[Side]> {
  const { repository, work, server } = contest;
  const { output, printed } = resultOf(contest, side);
  rmSync(output, { force: true, recursive: true });
  const sentBefore = (await server?.sent()) ?? 0;
  const usage = await work[side]({
    repository,
    output,
    url: server?.url ?? "",
    run: (...command) => measure(command, repository, { printTo: printed, watchesThreads }),
  });
  return { ...usage, sent: ((await server?.sent()) ?? 0) - sentBefore };
}

function resultOf({ folder }: Contest, side: Side): Result {
  return { output: `${folder}/${side}.out`, printed: `${folder}/${side}.txt` };
}

function sizeRatioOf(contest: Contest): number | undefined {
  const [ours, theirs] = (["ours", "theirs"] as const).map((side) =>
    statSync(resultOf(contest, side).output, { throwIfNoEntry: false }),
  );
  return ours?.isFile() && theirs?.isFile() ? ours.size / theirs.size : undefined;
}
