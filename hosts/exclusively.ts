import { inTurn } from "../lib/async.js";

const oneAtATime = /* @__PURE__ */ inTurn();

/**
 * Runs one piece of work at a time, for storage that cannot check a name and create it in one step. Web Locks extend
 * that to every tab and worker of an origin, which are all that can reach a browser's private storage.
 */
export function exclusively<T>(work: () => Promise<T>): Promise<T> {
  const locks = globalThis.navigator?.locks;
  return locks ? (locks.request("gitbale", work) as Promise<T>) : oneAtATime(work);
}
