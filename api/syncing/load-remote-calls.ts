import type * as calls from "./remote-calls.js";

export type RemoteCalls = typeof calls;

/** A file of its own, which the command's build replaces with a plain import. */
export function loadRemoteCalls(): Promise<RemoteCalls> {
  return import("./remote-calls.js");
}
