import type { Codec } from "../lib/codec.js";
import type { Limits } from "../lib/limits.js";
import type { ObjectFormat } from "../lib/object-id.js";
import type { GitObject, ObjectType } from "./object.js";
export interface PackEntry {
    readonly type: ObjectType | "delta";
    readonly data: Uint8Array;
    readonly base: number | string | null;
    readonly end: number;
}
export declare function decodeLooseObject(codec: Codec, limits: Limits, file: Uint8Array): GitObject;
export declare function decodePackEntry(codec: Codec, limits: Limits, pack: Uint8Array, offset: number, format: ObjectFormat): PackEntry;
