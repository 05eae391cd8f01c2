import { type DirectoryEntry, type FileStat, type FileWriter, type OpenFile, type WritableFileSystem } from "../lib/file-system.js";
import type { PromisesApi } from "./promises-api.js";
export declare class PromisesFileSystem implements WritableFileSystem {
    #private;
    readonly readLink?: (path: string) => Promise<string | undefined>;
    constructor(fs: PromisesApi | {
        readonly promises: PromisesApi;
    });
    stat(path: string): Promise<FileStat | undefined>;
    open(path: string, options?: {
        noFollow?: boolean;
    }): Promise<OpenFile | undefined>;
    readDirectory(path: string): Promise<DirectoryEntry[] | undefined>;
    realPath(path: string): Promise<string | undefined>;
    create(path: string, options?: {
        mode?: number;
    }): Promise<FileWriter | undefined>;
    append(path: string, data: Uint8Array): Promise<void>;
    rename(from: string, to: string): Promise<void>;
    remove(path: string): Promise<void>;
    makeDirectory(path: string): Promise<void>;
    removeDirectory(path: string): Promise<boolean>;
}
