import type { Codec, Hasher } from "../lib/codec.js";
import type { ObjectFormat } from "../lib/object-id.js";
export type ObjectType = "commit" | "tree" | "blob" | "tag";
export declare const OBJECT_TYPES: readonly ObjectType[];
export interface ObjectHeader {
    readonly type: ObjectType;
    readonly size: number;
}
export interface GitObject {
    readonly type: ObjectType;
    readonly data: Uint8Array;
}
export declare function isObjectType(name: string): name is ObjectType;
export declare function formatObjectHeader(type: ObjectType, size: number): Uint8Array;
export declare function objectHasher(codec: Codec, format: ObjectFormat, type: ObjectType, size: number): Hasher;
export declare function idOf(codec: Codec, format: ObjectFormat, type: ObjectType, data: Uint8Array): string;
