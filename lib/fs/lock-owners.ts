// A page that is reloaded leaves its lock files behind, where no user can remove them. Its Web Locks end with it, so one
// is held beside each lock file: https://w3c.github.io/web-locks/
import type { Awaitable } from "../async.js";

/** Milliseconds in which a rival that only tried the name lets go of it. */
const GRACE = 200;

function webLockFor(lockFile: string): string {
  return `gitbale ${lockFile}`;
}

/** Shows this page to be alive until the result is called. The hold is shared, so it keeps no writer waiting. */
export function showAlive(lockFile: string): Promise<() => void> {
  return new Promise((resolve, reject) => {
    const hold = (): Promise<void> => new Promise((release) => resolve(release));
    navigator.locks.request(webLockFor(lockFile), { mode: "shared" }, hold).catch(reject);
  });
}

/** Runs `remove` if no page is alive that owns the lock file, and says whether it did. */
export async function ifAbandoned(lockFile: string, remove: () => Awaitable<void>): Promise<boolean> {
  const signal = AbortSignal.timeout(GRACE);
  try {
    await navigator.locks.request(webLockFor(lockFile), { signal }, remove);
    return true;
  } catch (error) {
    if (error instanceof DOMException && signal.aborted) return false;
    throw error;
  }
}
