// Tries a request again after a failure that may pass, and gives up on silence.
import { abortReason, throwIfAborted } from "../async.js";
import { GitError } from "../errors.js";
import { checkCount } from "../limits.js";

/** How patient to be with a server. */
export interface RetryOptions {
  /** How often a request is repeated after a network error, a timeout, or the status 408, 429 or 5xx. Default 3. */
  retries?: number;
  /** Milliseconds before the first retry, doubled for each further one, unless the server names a time. Default 200. */
  retryDelay?: number;
  /** Milliseconds of silence after which a request has failed. Default 30,000. */
  timeout?: number;
}

const LONGEST_WAIT = 30_000;
/** A timer set for longer fires at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

/** A failure that may not happen again. */
export class Passing extends Error {
  constructor(
    message: string,
    /** In milliseconds, where the server said how long to wait. */
    readonly wait?: number,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export class Patience {
  readonly #retries: number;
  readonly #retryDelay: number;
  readonly #timeout: number;

  constructor(options: RetryOptions) {
    this.#retries = checkCount("retries", options.retries ?? 3);
    this.#retryDelay = checkCount("retryDelay", options.retryDelay ?? 200);
    this.#timeout = Math.min(checkCount("timeout", options.timeout ?? 30_000, 1), LONGEST_TIMER);
  }

  /** Runs `work` until it gets through without a `Passing` failure. `what` completes "cannot …" in the last error. */
  async retrying<T>(what: string, work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    for (let tries = 1; ; tries++) {
      try {
        return await work();
      } catch (error) {
        throwIfAborted(signal);
        if (!(error instanceof Passing)) throw error;
        const reason = error.message + (tries > 1 ? `, after ${tries} tries` : "");
        if (tries > this.#retries)
          throw new GitError("IO_ERROR", `cannot ${what}: ${reason}`, { cause: error.cause ?? error });
        // The jitter keeps requests that failed together from coming back together.
        const backoff = this.#retryDelay * 2 ** (tries - 1) * (0.75 + Math.random() / 2);
        await settleBy(Math.min(error.wait ?? backoff, LONGEST_WAIT), undefined, signal);
      }
    }
  }

  /**
   * One step on the network. It is a race, since a caller's `fetch` may drop the signal. `isMoving` says whether the
   * step has sent anything since it was last asked, which is no silence.
   */
  async inTime<T>(step: () => Promise<T>, signal?: AbortSignal, isMoving?: () => boolean): Promise<T> {
    const running = attempt(step);
    do {
      const answer = await settleBy(this.#timeout, running, signal);
      if (answer) return answer.value;
    } while (isMoving?.());
    throw new Passing(`no answer for ${this.#timeout} ms`);
  }
}

async function attempt<T>(step: () => Promise<T>): Promise<{ value: T }> {
  try {
    return { value: await step() };
  } catch (cause) {
    if (cause instanceof GitError || (cause as Error | undefined)?.name === "AbortError") throw cause;
    throw new Passing(reasonOf(cause), undefined, { cause });
  }
}

/** What `work` gives, or `undefined` once the time is up. */
function settleBy<T>(
  milliseconds: number,
  work: Promise<T> | undefined,
  signal: AbortSignal | undefined,
): Promise<T | undefined> {
  let stop = (): void => {};
  return new Promise<T | undefined>((resolve, reject) => {
    const timer = setTimeout(() => resolve(undefined), milliseconds);
    const onAbort = (): void => reject(abortReason(signal));
    stop = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", onAbort);
    };
    work?.then(resolve, reject);
    signal?.addEventListener("abort", onAbort);
    if (signal?.aborted) onAbort();
  }).finally(() => stop());
}

/** Never another's message, which may quote a signed URL. */
function reasonOf(error: unknown): string {
  const { code, cause } = Object(error) as { code?: unknown; cause?: { code?: unknown } };
  const known = [cause?.code, code].find((value) => typeof value === "string" && /^\w+$/.test(value));
  return `the request failed${known ? ` (${known})` : ""}`;
}
