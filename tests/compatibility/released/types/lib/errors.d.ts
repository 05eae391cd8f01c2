export type ErrorCode = "NOT_A_REPOSITORY" | "NO_WORK_TREE" | "NO_COMMITS" | "UNSUPPORTED" | "INVALID_ARGUMENT" | "UNKNOWN_REVISION" | "AMBIGUOUS_REVISION" | "WRONG_OBJECT_TYPE" | "PATH_NOT_FOUND" | "MISSING_OBJECT" | "MISSING_SUBMODULE" | "CORRUPT_OBJECT" | "CORRUPT_PACK" | "CORRUPT_REF" | "CORRUPT_INDEX" | "CORRUPT_ARCHIVE" | "BAD_CONFIG" | "UNSAFE_PATH" | "OUTSIDE_CONFINEMENT" | "LIMIT_EXCEEDED" | "UNMERGED_PATHS" | "FILE_CHANGED" | "LOCKED" | "REF_CHANGED" | "ALREADY_EXISTS" | "READ_ONLY" | "CLOSED" | "IO_ERROR";
export declare class GitError extends Error {
    readonly name = "GitError";
    readonly code: ErrorCode;
    readonly offset: number | undefined;
    constructor(code: ErrorCode, message: string, details?: {
        offset?: number;
        cause?: unknown;
    });
}
export declare function within(place: string, error: unknown): unknown;
export declare function parsing<T>(place: string, parse: () => T): T;
export declare function hasCode(error: unknown, ...codes: ErrorCode[]): error is GitError;
export declare function printable(text: string): string;
