import { GitError } from "../../lib/errors.js";

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Whether the system refused a call, or Node's permission model did. */
export function isSystemError(error: unknown): boolean {
  return (
    typeof (error as NodeJS.ErrnoException | undefined)?.syscall === "string" ||
    errorCode(error) === "ERR_ACCESS_DENIED"
  );
}

/** Node's "ENOSPC: no space left on device, write" as "cannot write out.zip: no space left on device (ENOSPC)". */
export function ioError(action: string, path: string, cause: unknown): GitError {
  const message = cause instanceof Error ? cause.message : String(cause);
  const [, code, reason] = /^(E[A-Z0-9]+): ([^,]*)/.exec(message) ?? [];
  return new GitError("IO_ERROR", `cannot ${action} ${path}: ${code ? `${reason} (${code})` : message}`, { cause });
}
