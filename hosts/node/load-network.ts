import type * as network from "./network.js";

/** A file of its own, which the command's build replaces with a plain import. */
export function loadNetwork(): Promise<typeof network> {
  return import("./network.js");
}
