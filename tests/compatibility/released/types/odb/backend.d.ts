import type { Awaitable } from "../lib/async.js";
import type { BufferPool } from "../lib/buffer-pool.js";
import type { GitObject, ObjectHeader, ObjectType } from "./object.js";
export interface Piece {
    readonly data: Uint8Array;
    readonly deflated?: Uint8Array;
    readonly isRepeated?: boolean;
}
export interface StreamedObject extends ObjectHeader {
    pieces(): AsyncIterable<Piece>;
}
export type StoredObject = (GitObject & Piece) | StreamedObject;
export interface ReadHints {
    readonly streamAbove: number;
    readonly pool?: BufferPool;
    readonly readElsewhere?: (id: string) => Promise<GitObject | undefined>;
}
export interface ObjectBackend {
    readonly priority: number;
    read(id: string): Awaitable<GitObject | undefined>;
    header(id: string): Awaitable<ObjectHeader | undefined>;
    findByPrefix(prefix: string): Awaitable<readonly string[]>;
    write?(id: string, type: ObjectType, data: Uint8Array): Awaitable<void>;
    count?(): Awaitable<number>;
    close?(): Awaitable<void>;
}
export interface Backend extends Omit<ObjectBackend, "read"> {
    read(id: string, hints: ReadHints): Awaitable<StoredObject | undefined>;
}
export declare const PACK_PRIORITY = 20;
export declare const LOOSE_PRIORITY = 10;
