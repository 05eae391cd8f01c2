import type { BufferPool } from "./buffer-pool.js";
import { GitError } from "./errors.js";
import type { ObjectFormat } from "./object-id.js";
export interface Hasher {
    update(data: Uint8Array): void;
    digest(): string;
}
export type Inflated = {
    readonly data: Uint8Array;
    readonly used: number;
} | "truncated" | "too long";
export interface Inflater {
    push(input: Uint8Array): Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
    readonly used: number;
    close(): void;
}
export interface DeflateOptions {
    readonly level: number;
    readonly dictionary?: Uint8Array;
    readonly more?: boolean;
}
export interface Codec {
    inflate(input: Uint8Array, size: number, pool?: BufferPool): Inflated;
    peek(input: Uint8Array): Uint8Array;
    createInflater(wrapping: "zlib" | "raw"): Inflater;
    deflate(data: Uint8Array, options: DeflateOptions): Uint8Array;
    readonly background?: {
        deflate(data: Uint8Array, options: DeflateOptions, threads: number): Promise<Uint8Array> | undefined;
        threads(): number;
    };
    crc32(data: Uint8Array, previous?: number): number;
    createHasher(format: ObjectFormat): Hasher;
    digest(format: ObjectFormat, header: string, data: Uint8Array): string;
}
export declare const FAST_LOOP_ROOM = 260;
export declare const MAX_INFLATION = 1032;
export declare function invalidStream(reason: string): GitError;
export declare function digest(codec: Codec, format: ObjectFormat, data: Uint8Array): string;
export declare function digestWith(hasher: Hasher, header: string, data: Uint8Array): string;
export interface InflatedPiece {
    readonly output: Uint8Array;
    readonly input: Uint8Array;
}
export declare function inflatePieces(codec: Codec, wrapping: "zlib" | "raw", chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): AsyncGenerator<InflatedPiece>;
export declare function deflateBound(size: number): number;
