// A lock file keeps other programs out. The writers of one program need not race for it, so they take turns.
import { GitError } from "../errors.js";

/** How many milliseconds to wait for a caller's own function, which may itself be what waits. */
export const PATIENCE = 5000;

interface Turn {
  readonly runsCallerCode: boolean;
  start(): void;
}

/** By storage and path. The first in each queue has its turn. */
const queues = new WeakMap<object, Map<string, Turn[]>>();

/** Waits for the writers that came before, and gives the function that lets the next one in. */
export function takeTurn(storage: object, path: string, runsCallerCode: boolean): Promise<() => void> {
  const byPath = queues.get(storage) ?? new Map<string, Turn[]>();
  const queue = byPath.get(path) ?? [];
  queues.set(storage, byPath.set(path, queue));
  const end = (): void => {
    queue.shift();
    if (queue.length > 0) queue[0].start();
    else byPath.delete(path);
  };
  return new Promise((resolve, reject) => {
    let watch: ReturnType<typeof setInterval> | undefined;
    const turn: Turn = {
      runsCallerCode,
      start(): void {
        clearInterval(watch);
        resolve(end);
      },
    };
    if (queue.push(turn) === 1) return turn.start();
    let [holder] = queue;
    watch = setInterval(() => {
      const isStuck = holder === queue[0] && holder.runsCallerCode;
      [holder] = queue;
      if (!isStuck) return;
      clearInterval(watch);
      queue.splice(queue.indexOf(turn), 1);
      reject(new GitError("LOCKED", `${path} is held by an edit in this program; is this call inside that edit?`));
    }, PATIENCE);
  });
}
