import type { DirectoryEntry, FileStat, FileSystem, OpenFile } from "../../lib/file-system.js";
export declare class FileListFileSystem implements FileSystem {
    #private;
    readonly windowSize: number;
    readonly concurrency: number;
    constructor(files: Iterable<File | readonly [path: string, content: Blob]> | ArrayLike<File>);
    static fromDataTransfer(dataTransfer: DataTransfer): FileListFileSystem;
    get root(): string;
    stat(path: string): Promise<FileStat | undefined>;
    open(path: string): Promise<OpenFile | undefined>;
    readDirectory(path: string): Promise<DirectoryEntry[] | undefined>;
}
