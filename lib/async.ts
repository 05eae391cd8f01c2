/** A value, or a promise of one. A host that can answer at once need not make a promise. */
export type Awaitable<T> = T | Promise<T>;

/** Also true of a promise from another realm or library, as a caller's file system may return. */
export function isPending<T>(value: Awaitable<T>): value is Promise<T> {
  return typeof (value as Partial<Promise<T>> | undefined)?.then === "function";
}

/** `next(await value)`, without a promise where none is needed. For what runs once for each object. */
export function andThen<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  return isPending(value) ? value.then(next) : next(value);
}

/** Runs `work`, and where it fails, at once or later, throws what `explain` makes of the error. */
export function orThrow<T>(work: () => Awaitable<T>, explain: (error: unknown) => unknown): Awaitable<T> {
  try {
    const value = work();
    return isPending(value) ? value.then(undefined, (error) => Promise.reject(explain(error))) : value;
  } catch (error) {
    throw explain(error);
  }
}

/** Some signals lack the method of this name, such as those of the jsdom in Jest 29, and some lack a `reason` too. */
export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortReason(signal);
}

export function abortReason(signal: AbortSignal | undefined): unknown {
  if (signal?.reason !== undefined) return signal.reason;
  return Object.assign(new Error("the work was aborted"), { name: "AbortError" });
}

const SLICE_MILLISECONDS = 50;
let immediateWorks = true;

/** A timer takes a millisecond at least, but only some runtimes have anything better. */
function onNextTurn(resume: () => void): void {
  try {
    if (immediateWorks) globalThis.setImmediate(resume);
  } catch {
    // It is missing, or it is a stub. That of Next's edge runtime also logs each call, so it is tried only once.
    immediateWorks = false;
  }
  if (!immediateWorks) setTimeout(resume);
}

/**
 * Returns the function that long loops await between steps. It throws once `signal` is aborted. Now and then it lets
 * the event loop turn: on a synchronous file system nothing else would, and no timer or Ctrl-C could get through.
 */
export function pacer(signal: AbortSignal | undefined): () => Awaitable<void> {
  let due = Date.now() + SLICE_MILLISECONDS;
  const pause = async (): Promise<void> => {
    await new Promise<void>(onNextTurn);
    due = Date.now() + SLICE_MILLISECONDS;
    throwIfAborted(signal);
  };
  return () => {
    throwIfAborted(signal);
    return Date.now() < due ? undefined : pause();
  };
}

/** Marks a promise that is awaited later, or never, so that an early failure does not count as unhandled. */
export function awaitedLater<T>(value: Awaitable<T>): Awaitable<T> {
  if (isPending(value)) value.then(undefined, () => {});
  return value;
}

/** Makes a value when it is first asked for. A failure is not kept, so that a later call tries again. */
export function once<T>(make: () => Promise<T>): () => Promise<T> {
  let made: Promise<T> | undefined;
  return () => {
    made ??= make().catch((error) => {
      made = undefined;
      throw error;
    });
    return made;
  };
}

/** Gives a function that runs one piece of work at a time, in the order of the calls. */
export function inTurn(): <T>(work: () => Promise<T>) => Promise<T> {
  let last: Promise<unknown> = Promise.resolve();
  return (work) => {
    const result = last.then(work);
    last = result.catch(() => {});
    return result;
  };
}
