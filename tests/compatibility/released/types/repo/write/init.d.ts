import { type ObjectFormat } from "../../lib/object-id.js";
import { type Platform, type RepositoryOptions } from "../context.js";
import type { Repository } from "../repository.js";
export interface InitOptions extends Omit<RepositoryOptions, "gitDir" | "workTree"> {
    bare?: boolean;
    objectFormat?: ObjectFormat;
    initialBranch?: string;
}
export declare function initWith(platform: Platform, path: string, options: InitOptions): Promise<Repository>;
