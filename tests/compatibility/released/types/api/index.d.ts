import type { RepositoryOptions } from "../repo/context.js";
import { type OpenBundleOptions } from "../repo/open-bundle.js";
import type { Repository } from "../repo/repository.js";
import { type InitOptions } from "../repo/write/init.js";
export * from "./shared.js";
export * from "./write.js";
export declare function openRepository(path: string, options: RepositoryOptions): Promise<Repository>;
export declare function initRepository(path: string, options: InitOptions): Promise<Repository>;
export declare function openBundle(path: string, options: OpenBundleOptions): Promise<Repository>;
