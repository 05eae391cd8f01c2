import type * as calls from "./merge-calls.js";

export type MergeCalls = typeof calls;

/** A file of its own, which the command's build replaces with a plain import. */
export function loadMergeCalls(): Promise<MergeCalls> {
  return import("./merge-calls.js");
}
