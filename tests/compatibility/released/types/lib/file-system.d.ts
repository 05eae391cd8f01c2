import type { Awaitable } from "./async.js";
import { type Limits } from "./limits.js";
export type FileKind = "file" | "directory" | "symlink" | "other";
export interface FileStat {
    readonly kind: FileKind;
    readonly size: number;
    readonly executable?: boolean;
    readonly mode?: number;
    readonly mtimeMs?: number;
    readonly ctimeMs?: number;
    readonly dev?: number;
    readonly ino?: number;
    readonly uid?: number;
    readonly gid?: number;
}
export interface DirectoryEntry {
    readonly name: string;
    readonly kind: FileKind;
}
export interface OpenFile {
    readonly stat: FileStat;
    read(offset: number, length: number): Awaitable<Uint8Array>;
    close(): Awaitable<void>;
}
export interface FileSystem {
    stat(path: string): Awaitable<FileStat | undefined>;
    open(path: string, options?: {
        noFollow?: boolean;
    }): Awaitable<OpenFile | undefined>;
    readDirectory(path: string): Awaitable<DirectoryEntry[] | undefined>;
    readLink?(path: string): Awaitable<string | undefined>;
    realPath?(path: string): Awaitable<string | undefined>;
    readonly windowSize?: number;
    readonly concurrency?: number;
}
export interface FileWriter {
    write(data: Uint8Array): Awaitable<void>;
    flush(): Awaitable<void>;
    close(): Awaitable<void>;
}
export interface WritableFileSystem extends FileSystem {
    create(path: string, options?: {
        mode?: number;
    }): Awaitable<FileWriter | undefined>;
    append(path: string, data: Uint8Array): Awaitable<void>;
    rename(from: string, to: string): Awaitable<void>;
    touch?(path: string): Awaitable<void>;
    remove(path: string): Awaitable<void>;
    makeDirectory(path: string): Awaitable<void>;
    removeDirectory(path: string): Awaitable<boolean>;
}
export declare function writable(fs: FileSystem): WritableFileSystem;
export declare function readFile({ fs, limits }: {
    fs: FileSystem;
    limits: Limits;
}, path: string, options?: {
    noFollow?: boolean;
}): Promise<Uint8Array | undefined>;
export declare function readChunks(file: Pick<OpenFile, "read">, start: number, end: number): AsyncGenerator<Uint8Array>;
export declare function canonicalPath(fs: FileSystem, path: string): Promise<string>;
export declare function kindAt(fs: FileSystem, path: string): Promise<FileKind | undefined>;
