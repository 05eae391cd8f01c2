import type { Progress } from "../lib/progress.js";
import type { ObjectStore } from "./object-store.js";
import type { PackIndexEntry } from "./pack-index-format.js";
export interface PackProgressOptions {
    signal?: AbortSignal;
    onProgress?: (progress: Progress) => void;
}
export interface PackContents {
    readonly entries: readonly PackIndexEntry[];
    readonly checksum: string;
}
export declare class PackWriter implements PackContents {
    #private;
    private readonly store;
    private readonly ids;
    private readonly options;
    readonly entries: PackIndexEntry[];
    checksum: string;
    constructor(store: ObjectStore, ids: ReadonlySet<string>, options: PackProgressOptions);
    chunks(): AsyncGenerator<Uint8Array>;
}
