// Node parses all that is imported, so the built `gitbale/node` loads the other public functions when one is first called.
// scripts/build/first-use.ts gives each a stand-in that comes here.

import { holdCalls, inTurn } from "./held-calls.js";

type Functions = Readonly<Record<string, unknown>>;

let loaded: Functions | undefined;
let loading: Promise<Functions> | undefined;

function load(): Promise<Functions> {
  const release = holdCalls();
  return import("./on-demand.js")
    .then((functions) => (loaded = functions))
    .finally(() => {
      loading = undefined;
      release();
    });
}

export async function callLoaded(name: string, args: unknown[]): Promise<unknown> {
  if (loaded && !loading) return (loaded[name] as CallableFunction)(...args);
  loading ??= load();
  const attempt = loading;
  // After a failed load, the attempt holds the reason.
  return inTurn(async () => (loaded ? callLoaded(name, args) : attempt));
}
