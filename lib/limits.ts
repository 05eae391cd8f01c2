import { GitError } from "./errors.js";

/** Bounds on what a repository can make gitbale do. Exceeding one fails with `LIMIT_EXCEEDED`. */
export interface Limits {
  /** Entries in an archive or a tree walk, counted before writing. Default 5,000,000. */
  maxEntries: number;
  /** Folders within folders. Default 2,048. */
  maxTreeDepth: number;
  /** Deltas between a packed object and its base. Default 10,000. */
  maxDeltaChain: number;
  /** Bytes of one object or file held in memory; larger plain blobs stream. Default 1 GiB. */
  maxObjectSize: number;
  /** Symbolic refs followed in a row. Default 5. */
  maxSymrefDepth: number;
  /** Alternates of alternates. Default 5. */
  maxAlternateDepth: number;
  /** Config files included by included files. Default 10. */
  maxIncludeDepth: number;
  /** Submodules within submodules. Default 32. */
  maxSubmoduleDepth: number;
}

/** The limits in force where no option raises them. */
export const DEFAULT_LIMITS: Readonly<Limits> = {
  maxEntries: 5_000_000,
  maxTreeDepth: 2048,
  maxDeltaChain: 10_000,
  maxObjectSize: 2 ** 30,
  maxSymrefDepth: 5,
  maxAlternateDepth: 5,
  maxIncludeDepth: 10,
  maxSubmoduleDepth: 32,
};

export function resolveLimits(options: Partial<Limits>, defaults: Limits = DEFAULT_LIMITS): Limits {
  const limits = { ...defaults };
  for (const name of Object.keys(limits) as (keyof Limits)[])
    limits[name] = checkCount(name, options[name] ?? limits[name]);
  return limits;
}

/** Refuses an option that is not a whole number from `least` up. `Infinity` passes. */
export function checkCount(option: string, value: number, least = 0): number {
  if (value >= least && Math.floor(value) === value) return value;
  const shown = typeof value === "string" ? `the text "${value}"` : value;
  throw new GitError("INVALID_ARGUMENT", `${option} must be a whole number of ${least} or more, not ${shown}`);
}

/** Throws when `amount` passes the limit. `what` completes "… is over the limit". The command relies on the message's end. */
export function enforce(limits: Limits, name: keyof Limits, amount: number, what: string): void {
  if (amount <= limits[name]) return;
  throw new GitError("LIMIT_EXCEEDED", `${what} is over the limit of ${limits[name]}; raise ${name}`);
}

/** A line of a few bytes becomes objects of a few hundred, so a text may not have more parts than any real one. */
export const MOST_PARTS = 250_000;

export function checkParts(count: number, what: string): void {
  if (count > MOST_PARTS)
    throw new GitError("LIMIT_EXCEEDED", `the number of ${what} is over the fixed limit of ${MOST_PARTS}`);
}
