import { clearBar } from "./terminal.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** On a signal, lets the work clean up, and then dies of that signal as the shell expects. */
export async function interruptibly<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const interruption = new AbortController();
  const onSignal = (signal: string): void => interruption.abort(signal);
  for (const signal of SIGNALS) process.on(signal, onSignal);
  try {
    return await work(interruption.signal);
  } finally {
    clearBar();
    for (const signal of SIGNALS) process.off(signal, onSignal);
    // Windows can send no SIGHUP.
    const signal = process.platform === "win32" ? "SIGINT" : interruption.signal.reason;
    if (interruption.signal.aborted) process.kill(process.pid, signal);
  }
}
