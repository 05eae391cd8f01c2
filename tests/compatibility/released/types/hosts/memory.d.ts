import type { DirectoryEntry, FileStat, FileWriter, OpenFile, WritableFileSystem } from "../lib/file-system.js";
export declare class MemoryFileSystem implements WritableFileSystem {
    #private;
    constructor(files?: Iterable<readonly [path: string, content: Uint8Array]>);
    writeFile(path: string, content: Uint8Array): void;
    files(): Generator<[path: string, content: Uint8Array]>;
    stat(path: string): FileStat | undefined;
    open(path: string): OpenFile | undefined;
    readDirectory(path: string): DirectoryEntry[] | undefined;
    create(path: string): FileWriter | undefined;
    append(path: string, data: Uint8Array): void;
    rename(from: string, to: string): void;
    remove(path: string): void;
    makeDirectory(path: string): void;
    removeDirectory(path: string): boolean;
}
