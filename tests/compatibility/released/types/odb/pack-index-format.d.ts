import { type ObjectFormat } from "../lib/object-id.js";
export declare const INDEX_SIGNATURE = 4285812579;
export declare const INDEX_HEAD_SIZE: number;
export declare const LARGE_OFFSET: number;
export interface PackIndexLayout {
    readonly version: 1 | 2;
    readonly fanout: Uint32Array;
    readonly count: number;
    readonly idSize: number;
    readonly idsAt: number;
    readonly idStride: number;
    readonly offsetsAt: number;
    readonly offsetStride: number;
    readonly largeOffsetsAt: number;
    readonly trailerAt: number;
}
export interface PackIndexEntry {
    readonly id: string;
    readonly offset: number;
    readonly crc32: number | null;
}
export interface PackIndexFile {
    readonly version: 1 | 2;
    readonly entries: readonly PackIndexEntry[];
    readonly packChecksum: string;
    readonly checksum: string;
}
export declare function parsePackIndexLayout(head: Uint8Array, fileSize: number, format: ObjectFormat): PackIndexLayout;
export declare function largeOffsetPosition(layout: PackIndexLayout, stored: number): number | undefined;
export declare function parsePackIndex(bytes: Uint8Array, format?: ObjectFormat): PackIndexFile;
