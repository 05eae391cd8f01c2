import { type Awaitable } from "../lib/async.js";
import type { BufferPool } from "../lib/buffer-pool.js";
import { ByteCache } from "../lib/byte-cache.js";
import { type FileSystem, type OpenFile } from "../lib/file-system.js";
import type { GitObject } from "./object.js";
export declare const DEFAULT_CACHE_SIZE: number;
export declare class PackFiles {
    #private;
    private readonly fs;
    readonly windowSize: number;
    readonly bases: ByteCache<string, GitObject>;
    constructor(fs: FileSystem, cacheSize?: number);
    file(path: string): PackFile;
    acquire(path: string): Promise<{
        file: OpenFile;
        release: () => Awaitable<void>;
    }>;
    ifOpen(path: string): OpenFile | undefined;
    closeIdle(keep?: number): Promise<void>;
    checkOpen(): void;
    close(): Promise<void>;
}
export declare class PackFile {
    #private;
    readonly shared: PackFiles;
    readonly path: string;
    readonly id: number;
    private readonly windows;
    constructor(shared: PackFiles, path: string, id: number, windows: ByteCache<number, Uint8Array>);
    size(): Awaitable<number>;
    read(offset: number, length: number, pool?: BufferPool): Awaitable<Uint8Array>;
    readNow(offset: number, length: number, pool?: BufferPool): Uint8Array;
    sizeNow(): number;
    chunks(start: number, end?: number): AsyncGenerator<Uint8Array>;
}
