import type { BufferPool } from "../lib/buffer-pool.js";
import type { Hasher } from "../lib/codec.js";
import type { Piece } from "./backend.js";
export type Content = Piece | {
    readonly size: number;
    pieces(): AsyncIterable<Piece>;
};
export declare const STREAM_ABOVE: number;
export declare function sizeOf(content: Content): number;
export declare function piecesOf(content: Content): Iterable<Piece> | AsyncIterable<Piece>;
export declare function releaseContent(content: Content, pool: BufferPool | undefined): void;
export declare function hold(content: Content): Promise<Uint8Array>;
export declare function hashOf(content: Content, hasher: Hasher): Promise<string>;
export declare function hashed(content: Content, start: () => Hasher, onDigest: (digest: string) => void): Content;
export declare const SLICE: number;
export declare function sliced(data: Uint8Array): Generator<Uint8Array>;
export declare function slicesOf(content: Content): AsyncGenerator<Uint8Array>;
