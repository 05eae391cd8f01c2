import type { Repository } from "../repo/repository.js";
export type StatusCode = " " | "M" | "T" | "A" | "D" | "U" | "?";
export interface StatusEntry {
    readonly path: string;
    readonly index: StatusCode;
    readonly workTree: StatusCode;
}
export interface StatusOptions {
    untrackedFiles?: "all" | "normal" | "no";
    paths?: readonly string[];
    subfolder?: string;
    signal?: AbortSignal;
}
export declare function status(repo: Repository, options?: StatusOptions): Promise<StatusEntry[]>;
