import type { Repository } from "./repository.js";
export declare function resolveRevision(repo: Repository, rev: string): Promise<string>;
export declare function refNameOf(repo: Repository, rev: string): Promise<string | null>;
