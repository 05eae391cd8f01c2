// Types do not bind a caller in JavaScript. These catch the likely slips, which would otherwise be ignored or fail far away.
import { isPending } from "./async.js";
import { GitError } from "./errors.js";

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
