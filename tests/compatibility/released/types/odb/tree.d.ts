import { type ObjectFormat } from "../lib/object-id.js";
export interface TreeEntry {
    readonly name: string;
    readonly mode: number;
    readonly id: string;
    readonly storedMode?: string;
}
export declare function parseTree(bytes: Uint8Array, format?: ObjectFormat): TreeEntry[];
export declare function serializeTree(entries: readonly TreeEntry[]): Uint8Array;
export declare function compareTreeEntries(a: Pick<TreeEntry, "name" | "mode">, b: Pick<TreeEntry, "name" | "mode">): number;
export declare function typeOfMode(mode: number): "tree" | "commit" | "blob";
