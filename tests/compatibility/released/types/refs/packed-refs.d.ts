import { type ObjectFormat } from "../lib/object-id.js";
export interface PackedRef {
    readonly name: string;
    readonly id: string;
    readonly peeled?: string;
}
export interface PackedRefs {
    readonly traits: readonly string[] | null;
    readonly refs: readonly PackedRef[];
}
export declare function parsePackedRefs(bytes: Uint8Array, format?: ObjectFormat): PackedRefs;
export declare function serializePackedRefs({ traits, refs }: PackedRefs): Uint8Array;
export declare function findPackedRefs(bytes: Uint8Array, format: ObjectFormat, prefix: string): Generator<PackedRef>;
