import type { Limits } from "../lib/limits.js";
import type { Progress } from "../lib/progress.js";
import type { Warning } from "../lib/warnings.js";
export type ArchiveFormat = "zip" | "tar" | "tgz" | "tar.gz";
export declare const ARCHIVE_FORMATS: readonly ArchiveFormat[];
export type AddedFile = 
{
    readonly path: string;
    readonly content: string | Uint8Array;
    readonly executable?: boolean;
}
 | {
    readonly path: string;
    readonly file: string;
};
export interface ArchiveProgress extends Progress {
    readonly path: string;
    readonly bytes: number;
}
export interface WorkOptions extends Partial<Pick<Limits, "maxEntries" | "maxTreeDepth" | "maxSubmoduleDepth">> {
    signal?: AbortSignal;
    onWarning?: (warning: Warning) => void;
}
export interface OutputOptions extends WorkOptions {
    format?: ArchiveFormat;
    prefix?: string;
    level?: number;
    mtime?: Date | number | string;
    addFiles?: readonly AddedFile[];
    reproducible?: boolean;
    threads?: number;
    onProgress?: (progress: ArchiveProgress) => void;
}
export interface TreeOptions {
    rev?: string;
    paths?: readonly string[];
    subfolder?: string;
    worktreeAttributes?: boolean;
    recurseSubmodules?: boolean;
    lfs?: boolean;
    since?: string;
}
export interface ArchiveOptions extends OutputOptions, TreeOptions {
}
export interface SnapshotOptions extends OutputOptions {
    staged?: boolean;
    maxFileSize?: number;
}
