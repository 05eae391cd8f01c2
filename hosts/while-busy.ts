// On Windows, a file that an editor or a virus scanner has open cannot be replaced, removed or made anew until it lets go.
import type { Awaitable } from "../lib/async.js";

const BUSY = ["EPERM", "EACCES", "EBUSY"];
/** In milliseconds. Git goes on to ask the user, which a library cannot, so these add up to more than git's. */
const PAUSES = [1, 10, 20, 40, 80, 160, 320, 640, 640];

/** Repeats a call for about two seconds while its file is busy. Other work goes on, since it may be what holds the file. */
export function whileBusy<T>(call: () => Awaitable<T>, tries = 0): Awaitable<T> {
  const again = (error: unknown): Promise<T> => {
    const { code = "" } = Object(Object(error).cause ?? error) as { code?: string };
    if (tries === PAUSES.length || !BUSY.includes(code)) throw error;
    return new Promise((resume) => setTimeout(resume, PAUSES[tries])).then(() => whileBusy(call, tries + 1));
  };
  try {
    const result = call();
    return result instanceof Promise ? result.catch(again) : result;
  } catch (error) {
    return again(error);
  }
}
