/** What went wrong, for programs. A code never changes its meaning; `docs/library.md` explains each. */
export type ErrorCode =
  | "NOT_A_REPOSITORY"
  | "NO_WORK_TREE"
  | "NO_COMMITS"
  | "NO_MERGE_BASE"
  | "UNSUPPORTED"
  | "INVALID_ARGUMENT"
  | "UNKNOWN_REVISION"
  | "AMBIGUOUS_REVISION"
  | "WRONG_OBJECT_TYPE"
  | "PATH_NOT_FOUND"
  | "MISSING_OBJECT"
  | "MISSING_SUBMODULE"
  | "CORRUPT_OBJECT"
  | "CORRUPT_PACK"
  | "CORRUPT_REF"
  | "CORRUPT_INDEX"
  | "CORRUPT_ARCHIVE"
  | "BAD_CONFIG"
  | "UNSAFE_PATH"
  | "OUTSIDE_CONFINEMENT"
  | "LIMIT_EXCEEDED"
  | "UNMERGED_PATHS"
  | "FILE_CHANGED"
  | "LOCKED"
  | "REF_CHANGED"
  | "ALREADY_EXISTS"
  | "LOCAL_CHANGES"
  | "NOT_FAST_FORWARD"
  | "AUTHENTICATION_FAILED"
  | "UNSAFE_URL"
  | "REMOTE_ERROR"
  | "PROTOCOL_ERROR"
  | "FETCH_REJECTED"
  | "PUSH_REJECTED"
  | "READ_ONLY"
  | "CLOSED"
  | "IO_ERROR";

/** Every failure of gitbale's own. The message is one line, and safe to print. */
export class GitError extends Error {
  /** Always "GitError". */
  override readonly name = "GitError";
  /** What went wrong, for programs. */
  readonly code: ErrorCode;
  /** For a parser's error, where in its input the fault is. */
  readonly offset: number | undefined;
  /** For `LOCAL_CHANGES`, and a checkout's `UNMERGED_PATHS`, every path that is in the way. */
  declare readonly paths?: readonly string[];

  constructor(
    code: ErrorCode,
    message: string,
    details: { offset?: number; paths?: readonly string[]; cause?: unknown } = {},
  ) {
    super(printable(message), "cause" in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.offset = details.offset;
    if (details.paths) this.paths = details.paths;
  }
}

/** Says where an error happened, keeping its code. Anything but a `GitError` comes back as it is. */
export function within(place: string, error: unknown): unknown {
  if (!(error instanceof GitError)) return error;
  return new GitError(error.code, `${place}: ${error.message}`, {
    offset: error.offset,
    paths: error.paths,
    cause: error.cause,
  });
}

/** Runs a parser, and names its input in any error. */
export function parsing<T>(place: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw within(place, error);
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is GitError {
  return error instanceof GitError && codes.includes(error.code);
}

/** Spells out the characters that could steer a terminal or reorder a line, and bytes that are not UTF-8. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069]/gu, (character) => {
    const code = character.charCodeAt(0);
    const isByte = code < 0x80 || code >> 8 === 0xdc;
    return isByte ? `\\x${(code & 0xff).toString(16).padStart(2, "0")}` : `\\u${code.toString(16).padStart(4, "0")}`;
  });
}
