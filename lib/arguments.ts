// Types do not bind a caller in JavaScript. These catch the likely slips, which would otherwise be ignored or fail far away.

import { isPending } from "./async.js";
import { GitError } from "./errors.js";
import { type Warn, type Warning, warnThrough } from "./warnings.js";

/** `wanted` completes "… must be". The value itself stays out of the message, since it may be a secret. */
export function wrongArgument(name: string, wanted: string, value: unknown): GitError {
  const kind = value == null ? value : `a value of type ${value.constructor?.name ?? "Object"}`;
  const found = isPending(value) ? "a promise; is an await missing?" : kind;
  return new GitError("INVALID_ARGUMENT", `${name} must be ${wanted}, not ${found}`);
}

export function checkText(name: string, value: string): void {
  if (typeof value !== "string") throw wrongArgument(name, "a string", value);
}

export function checkList(name: string, value: readonly unknown[]): void {
  if (!Array.isArray(value)) throw wrongArgument(name, "an array", value);
}

/** By shape, since the bytes may come from another realm. */
export function checkBytes(name: string, value: Uint8Array): void {
  if (!ArrayBuffer.isView(value) || value.BYTES_PER_ELEMENT !== 1) throw wrongArgument(name, "a Uint8Array", value);
}

/** Also checks the options that many functions share. */
export function checkOptions(options: object): void {
  if (!options || typeof options !== "object" || Array.isArray(options) || isPending(options))
    throw wrongArgument("the options", "an object", options);
  const { signal, onProgress, onWarning } = options as Record<string, unknown>;
  if (signal && !isSignal(signal)) throw wrongArgument("signal", "an AbortSignal, such as controller.signal", signal);
  for (const [name, listener] of Object.entries({ onProgress, onWarning }))
    if (listener && typeof listener !== "function") throw wrongArgument(name, "a function", listener);
}

/** Has a key for each option of a type, so that `tsc` keeps the two alike. The values mean nothing. */
export type OptionNames<Options> = Readonly<Record<keyof Options, number>>;

/** Checks options, and warns of each name that is not among `names`: through their own `onWarning`, or else `warn`. */
export function checkNames<Options extends object>(
  options: Options,
  names: OptionNames<NoInfer<Options>>,
  warn?: Warn,
): void {
  checkOptions(options);
  const { onWarning }: { onWarning?: (warning: Warning) => void } = options;
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || name in names) continue;
    const [nearest] = Object.keys(names).sort((a, b) => likeness(name, b) - likeness(name, a));
    const tell = onWarning ? warnThrough(onWarning) : warn;
    tell?.("IGNORED_OPTION", `ignoring the unknown option '${name}'; the nearest is '${nearest}'`);
  }
}

/** The pairs of letters that two names share, their ends included, against their length. */
function likeness(typed: string, name: string): number {
  const [a, b] = [typed, name].map((each) => ` ${each.toLowerCase()} `);
  return [...a.slice(1)].filter((letter, n) => b.includes(a[n] + letter)).length / (a + b).length;
}

/** By shape, since a signal may come from another realm. */
function isSignal(value: unknown): boolean {
  const { aborted, addEventListener }: Partial<AbortSignal> = Object(value);
  return typeof aborted === "boolean" && typeof addEventListener === "function";
}

/** Seconds since 1970, which `Date.now()` is easily taken for. */
export function checkSeconds(name: string, seconds: number): number {
  if (typeof seconds !== "number" || seconds >= 1e12)
    throw new GitError("INVALID_ARGUMENT", `${name} must be seconds since 1970, not a date or milliseconds`);
  return seconds;
}
