import type { PackProgressOptions } from "../odb/pack-writer.js";
import { type Platform, type RepositoryOptions } from "./context.js";
import { Repository } from "./repository.js";
export interface OpenBundleOptions extends Omit<RepositoryOptions, "gitDir" | "workTree">, PackProgressOptions {
    base?: Repository;
}
export declare function openBundleWith(platform: Platform, path: string, options: OpenBundleOptions): Promise<Repository>;
export declare function openEither(platform: Platform, path: string, options: RepositoryOptions): Promise<Repository>;
