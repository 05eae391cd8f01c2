// Lets code that reads in many small steps be written without `await`. On a disk, or from a cache, it then runs straight
// through and makes no promise. Where a step has to wait, the code is cut short, and run again once the answer is there.
import { type Awaitable, isPending } from "../../lib/async.js";

/** What the work that is being run again has waited for. Each gives its value or throws its error. */
let answers: Map<string, () => unknown> | undefined;

/** Thrown through the work, whose `catch` blocks must let it pass. */
export class Wait {
  constructor(
    readonly key: string,
    readonly answer: Promise<unknown>,
  ) {}
}

/** In place of `await start()`, for work under `replayed`. `key` tells this step from the work's others. */
export function atOnce<T>(key: string, start: () => Awaitable<T>): T {
  const known = answers?.get(key);
  if (known) return known() as T;
  const answer = start();
  if (isPending(answer)) throw new Wait(key, answer);
  return answer;
}

/** Says that the work will not repeat its steps so far, so that their answers can be freed. */
export function advanced(): void {
  answers?.clear();
}

/** Runs `work` until it gets through without waiting. Long work keeps its state outside, so as to go on where it stopped. */
export function replayed<T>(work: () => Awaitable<T>): Awaitable<T> {
  const outer = answers;
  answers = undefined;
  try {
    return work();
  } catch (thrown) {
    if (thrown instanceof Wait) return replay(work, thrown);
    throw thrown;
  } finally {
    answers = outer;
  }
}

async function replay<T>(work: () => Awaitable<T>, first: Wait): Promise<T> {
  const own = new Map<string, () => unknown>();
  for (let wait = first; ; ) {
    try {
      const value = await wait.answer;
      own.set(wait.key, () => value);
    } catch (error) {
      own.set(wait.key, () => {
        throw error;
      });
    }
    answers = own;
    try {
      return work();
    } catch (thrown) {
      if (!(thrown instanceof Wait)) throw thrown;
      wait = thrown;
    } finally {
      answers = undefined;
    }
  }
}
