import type { Repository } from "./repository.js";
export declare function shortId(repo: Repository, id: string, length?: number): Promise<string>;
