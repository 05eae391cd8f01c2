import type { DirectoryEntry, FileStat, FileWriter, OpenFile, WritableFileSystem } from "../../lib/file-system.js";
export declare class DirectoryHandleFileSystem implements WritableFileSystem {
    #private;
    readonly windowSize: number;
    readonly concurrency: number;
    constructor(root: FileSystemDirectoryHandle);
    stat(path: string): Promise<FileStat | undefined>;
    open(path: string): Promise<OpenFile | undefined>;
    readDirectory(path: string): Promise<DirectoryEntry[] | undefined>;
    create(path: string): Promise<FileWriter | undefined>;
    append(path: string, data: Uint8Array): Promise<void>;
    rename(from: string, to: string): Promise<void>;
    remove(path: string): Promise<void>;
    makeDirectory(path: string): Promise<void>;
    removeDirectory(path: string): Promise<boolean>;
}
