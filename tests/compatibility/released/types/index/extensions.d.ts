import { type ObjectFormat } from "../lib/object-id.js";
export interface CacheTree {
    readonly name: string;
    readonly id: string | null;
    readonly entryCount: number;
    readonly children: readonly CacheTree[];
}
export interface ResolvedConflict {
    readonly path: string;
    readonly stages: readonly ({
        readonly mode: number;
        readonly id: string;
    } | null)[];
}
export declare function parseCacheTree(data: Uint8Array, format: ObjectFormat): CacheTree;
export declare function parseResolvedConflicts(data: Uint8Array, format: ObjectFormat): ResolvedConflict[];
