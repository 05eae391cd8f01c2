import type { Host } from "../lib/host.js";
import { type ObjectFormat } from "../lib/object-id.js";
import type { IndexEntry } from "./index-entry.js";
export interface Index {
    readonly version: 2 | 3 | 4;
    readonly entries: readonly IndexEntry[];
}
export declare function readIndexFile(host: Host, format: ObjectFormat, path: string, gitDir: string): Promise<Index>;
