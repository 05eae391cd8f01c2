// While code is being loaded for one call, later writes and `close()` wait behind it, so that none overtakes it.

let held: (() => void)[] | undefined;

export function isHeld(): boolean {
  return held !== undefined;
}

/** Makes the call after those that are held, or at once if none is. It must reject rather than throw. */
export function inTurn<T>(call: () => Promise<T>): Promise<T> {
  return new Promise((resolve) => (held ? held.push(() => resolve(call())) : resolve(call())));
}

/** Gives the function that makes the held calls, in their order and with nothing in between. */
export function holdCalls(): () => void {
  const calls: (() => void)[] = [];
  held = calls;
  return (): void => {
    held = undefined;
    for (const call of calls) call();
  };
}
