import type { Progress } from "../../lib/progress.js";
import { type Repository } from "../../repo/repository.js";
export interface StageOptions {
    force?: boolean;
    subfolder?: string;
    signal?: AbortSignal;
    onProgress?: (progress: Progress) => void;
}
export declare function stage(repo: Repository, paths: readonly string[], options?: StageOptions): Promise<void>;
