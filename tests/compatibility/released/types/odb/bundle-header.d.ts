import { type ObjectFormat } from "../lib/object-id.js";
export interface BundleHeader {
    readonly version: 2 | 3;
    readonly objectFormat: ObjectFormat;
    readonly capabilities: readonly (readonly [name: string, value: string])[];
    readonly prerequisites: readonly {
        readonly id: string;
        readonly comment: string | null;
    }[];
    readonly refs: readonly {
        readonly name: string;
        readonly id: string;
    }[];
    readonly length: number;
}
export declare const BUNDLE_SNIFF_SIZE = 40;
export declare function looksLikeBundle(start: Uint8Array): boolean;
export declare function parseBundleHeader(bytes: Uint8Array): BundleHeader;
export declare function serializeBundleHeader(header: Omit<BundleHeader, "objectFormat" | "length">): Uint8Array;
