export interface PromisesStats {
    isFile(): boolean;
    isDirectory(): boolean;
    isSymbolicLink(): boolean;
    readonly size: number | bigint;
}
export interface PromisesHandle {
    stat(): Promise<PromisesStats>;
    read(buffer: Uint8Array, offset: number, length: number, position: number): Promise<{
        bytesRead: number;
    }>;
    write(buffer: Uint8Array, offset: number, length: number): Promise<{
        bytesWritten: number;
    }>;
    sync?(): Promise<void>;
    close(): Promise<void>;
}
export interface PromisesApi {
    stat(path: string): Promise<PromisesStats>;
    lstat?(path: string): Promise<PromisesStats>;
    readlink?(path: string): Promise<unknown>;
    realpath?(path: string): Promise<unknown>;
    readdir(path: string): Promise<readonly unknown[]>;
    open?(path: string, flags: string, mode?: number): Promise<PromisesHandle>;
    readFile(path: string): Promise<Uint8Array | string>;
    writeFile(path: string, data: Uint8Array, options?: {
        mode: number;
    }): Promise<unknown>;
    appendFile?(path: string, data: Uint8Array): Promise<unknown>;
    rename(from: string, to: string): Promise<unknown>;
    unlink(path: string): Promise<unknown>;
    mkdir(path: string): Promise<unknown>;
    rmdir(path: string): Promise<unknown>;
}
