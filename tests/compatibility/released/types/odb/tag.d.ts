import type { ObjectFormat } from "../lib/object-id.js";
import type { Signature } from "../lib/signature.js";
import { type ObjectType } from "./object.js";
import { type ObjectText } from "./object-text.js";
export interface Tag extends ObjectText {
    readonly object: string;
    readonly type: ObjectType;
    readonly name: string;
    readonly tagger: Signature | null;
}
export declare function parseTag(bytes: Uint8Array, format?: ObjectFormat): Tag;
export declare function serializeTag(tag: ObjectText): Uint8Array;
