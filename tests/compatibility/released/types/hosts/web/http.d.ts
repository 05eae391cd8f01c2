import type { DirectoryEntry, FileStat, FileSystem, OpenFile } from "../../lib/file-system.js";
import { type HttpFileSystemOptions } from "./http-client.js";
export declare class HttpFileSystem implements FileSystem {
    #private;
    readonly windowSize: number;
    readonly concurrency: number;
    constructor(url: string | URL, options?: HttpFileSystemOptions);
    stat(given: string): Promise<FileStat | undefined>;
    open(given: string): Promise<OpenFile | undefined>;
    readDirectory(given: string): Promise<DirectoryEntry[] | undefined>;
}
