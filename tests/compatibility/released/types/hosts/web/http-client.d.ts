import { HttpLocation } from "./http-location.js";
export interface HttpFileSystemOptions {
    fetch?: (url: string, init: RequestInit & {
        headers: Record<string, string>;
    }) => Promise<Response>;
    retries?: number;
    retryDelay?: number;
    timeout?: number;
    maxAge?: number;
    maxDownloadSize?: number;
}
export type Range = readonly [start: number, end: number];
export interface Part {
    readonly start: number;
    readonly bytes: Uint8Array;
    readonly size: number;
    readonly version: string | null;
}
export declare class HttpClient {
    #private;
    readonly location: HttpLocation;
    readonly maxDownloadSize: number;
    constructor(url: string | URL, options: HttpFileSystemOptions);
    get(path: string, range?: Range): Promise<Part | number>;
}
