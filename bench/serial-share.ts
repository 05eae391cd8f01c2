// Watches a process from outside, since a script loaded into it would turn off the command's code cache.
import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";

/** The kernel counts CPU time in ticks of this length, so looking more often shows nothing new. */
const TICK_MILLISECONDS = 10;

/** The main thread's share of a process's CPU time, as last seen before it ended. Linux only. */
export async function watchSerialShare(id: number): Promise<number | undefined> {
  let share: number | undefined;
  for (;;) {
    const [main, whole] = [ticksIn(`/proc/${id}/task/${id}/stat`), ticksIn(`/proc/${id}/stat`)];
    if (main === undefined || whole === undefined) return share;
    if (whole > 0) share = Math.min(1, main / whole);
    await setTimeout(TICK_MILLISECONDS);
  }
}

function ticksIn(path: string): number | undefined {
  try {
    const line = readFileSync(path, "latin1");
    const afterName = line.slice(line.lastIndexOf(")") + 2).split(" ");
    const [user, system] = afterName.slice(11, 13).map(Number);
    return user + system;
  } catch {
    return undefined;
  }
}
