export type WarningCode = "AMBIGUOUS_REF" | "BROKEN_REF" | "BROKEN_ALTERNATE" | "UNREADABLE_CONFIG" | "IGNORED_RULE" | "FILE_ENCODING" | "FILTER_NOT_RUN" | "LFS_POINTERS" | "SUBMODULES_EMPTY" | "CASE_COLLISION" | "UNSTABLE_PLACEHOLDER" | "SKIPPED_FILES";
export interface Warning {
    readonly code: WarningCode;
    readonly message: string;
    readonly paths: readonly string[];
}
export type Warn = (code: WarningCode, message: string, paths?: readonly string[]) => void;
export declare function warnThrough(onWarning: ((warning: Warning) => void) | undefined): Warn;
export declare function nameSome(names: readonly string[]): string;
