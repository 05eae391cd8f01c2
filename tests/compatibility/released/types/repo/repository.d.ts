import type { Index } from "../index/read-index.js";
import type { Config } from "../lib/config.js";
import type { ObjectFormat } from "../lib/object-id.js";
import type { ObjectStore } from "../odb/object-store.js";
import type { RefStore } from "../refs/ref-store.js";
import type { Context } from "./context.js";
export interface RepositoryParts {
    readonly context: Context;
    readonly gitDir: string;
    readonly commonDir: string;
    readonly workTree: string | null;
    readonly subfolder: string;
    readonly indexFile: string;
    readonly config: Config;
    readonly readConfig: () => Promise<Config>;
    readonly objects: ObjectStore;
    readonly refs: RefStore;
}
export declare class Repository {
    #private;
    readonly gitDir: string;
    readonly commonDir: string;
    readonly workTree: string | null;
    readonly subfolder: string;
    readonly objectFormat: ObjectFormat;
    readonly objects: ObjectStore;
    readonly refs: RefStore;
    get config(): Config;
    reloadConfig(): Promise<Config>;
    resolve(rev: string): Promise<string>;
    readIndex(): Promise<Index>;
    close(): Promise<void>;
}
export declare function unreplaced(repo: Repository): Repository;
export declare function requireWorkTree(repo: Repository): string;
