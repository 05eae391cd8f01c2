import type { Awaitable } from "./async.js";
import { type FileSystem, type FileWriter, type WritableFileSystem } from "./file-system.js";
export declare class PendingFile {
    #private;
    private readonly fs;
    readonly path: string;
    constructor(fs: WritableFileSystem, path: string, writer: FileWriter);
    write(data: Uint8Array): Awaitable<void>;
    close(flush?: boolean): Promise<void>;
    moveTo(target: string): Promise<void>;
    discard(): Promise<void>;
}
export declare class PendingFiles {
    #private;
    readonly fs: WritableFileSystem;
    readonly files: PendingFile[];
    constructor(fs: WritableFileSystem);
    lock(path: string, timeout?: number, mode?: number): Promise<PendingFile>;
    temporary(folder: string, readOnly?: boolean): Promise<PendingFile>;
    put(path: string, data: Uint8Array, readOnly?: boolean): Promise<void>;
}
export declare function writing<T>(fs: FileSystem, change: (pending: PendingFiles) => Promise<T>): Promise<T>;
