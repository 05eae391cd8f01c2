import type { Progress } from "../../lib/progress.js";
import type { Repository } from "../repository.js";
import { type FsckFinding } from "./findings.js";
export interface FsckOptions {
    signal?: AbortSignal;
    onProgress?: (progress: Progress & {
        readonly phase: "objects" | "connectivity";
    }) => void;
}
export interface FsckResult {
    readonly ok: boolean;
    readonly objects: number;
    readonly findings: readonly FsckFinding[];
}
export declare function fsck(repo: Repository, options?: FsckOptions): Promise<FsckResult>;
