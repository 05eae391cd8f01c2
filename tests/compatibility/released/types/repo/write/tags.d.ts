import type { Identity } from "../../lib/identity.js";
import type { Repository } from "../repository.js";
export interface CreateTagOptions {
    rev?: string;
    message?: string;
    tagger?: Identity;
    force?: boolean;
}
export declare function createTag(repo: Repository, name: string, options?: CreateTagOptions): Promise<string>;
