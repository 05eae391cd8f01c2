import type { IndexEntry } from "../index/index-entry.js";
import type { Repository } from "../repo/repository.js";
export interface ListFilesOptions {
    paths?: readonly string[];
    subfolder?: string;
    untracked?: boolean;
    ignored?: boolean;
}
export interface ListFilesResult {
    readonly tracked: readonly IndexEntry[];
    readonly untracked: readonly string[];
}
export declare function listFiles(repo: Repository, options?: ListFilesOptions): Promise<ListFilesResult>;
