import type { Repository } from "../repo/repository.js";
export interface RepositoryInfo {
    readonly root: string | null;
    readonly gitDir: string;
    readonly commit: string | null;
    readonly branch: string | null;
    readonly upstream: string | null;
    readonly ahead: number | null;
    readonly behind: number | null;
    readonly tags: readonly string[];
    readonly describe: string | null;
    readonly origin: string | null;
    readonly uncommittedChanges: boolean | null;
    readonly untrackedFiles: boolean | null;
    readonly pathInArchive: string | null;
}
export interface InspectOptions {
    file?: string;
    signal?: AbortSignal;
}
export declare function inspect(repo: Repository, options?: InspectOptions): Promise<RepositoryInfo>;
