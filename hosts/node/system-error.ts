import { GitError } from "../../lib/errors.js";

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Node's "ENOSPC: no space left on device, write" as "cannot write out.zip: no space left on device (ENOSPC)". */
export function ioError(action: string, path: string, cause: unknown): GitError {
  const message = cause instanceof Error ? cause.message : String(cause);
  const [, code, reason] = /^(E[A-Z0-9]+): ([^,]*)/.exec(message) ?? [];
  return new GitError("IO_ERROR", `cannot ${action} ${path}: ${code ? `${reason} (${code})` : message}`, { cause });
}
