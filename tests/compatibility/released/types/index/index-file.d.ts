import { type ObjectFormat } from "../lib/object-id.js";
import { type IndexEntry } from "./index-entry.js";
export interface IndexExtension {
    readonly signature: string;
    readonly data: Uint8Array;
}
export interface IndexFile {
    readonly version: 2 | 3 | 4;
    readonly entries: readonly IndexEntry[];
    readonly extensions: readonly IndexExtension[];
    readonly checksum: string;
}
export declare const INDEX_SIGNATURE = 1145655875;
export declare const MOST_PATH_BYTES_PER_BYTE = 32;
export declare const FREE_PATH_BYTES: number;
export declare function parseIndex(bytes: Uint8Array, format?: ObjectFormat): IndexFile;
export declare function checkOrder(entries: readonly IndexEntry[]): void;
