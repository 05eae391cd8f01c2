import { type IndexEntry, type IndexStat } from "../../index/index-entry.js";
import type { ByteSource } from "../../lib/streams.js";
import type { Repository } from "../../repo/repository.js";
export interface NewIndexEntry {
    path: string;
    id: string;
    mode?: number;
    stage?: number;
}
export declare class IndexEditor {
    #private;
    version: 2 | 3 | 4;
    entries(): IndexEntry[];
    add(path: string, content: ByteSource, { mode }?: {
        mode?: number;
    }): Promise<string>;
    put({ path, id, mode, stage }: NewIndexEntry): Promise<void>;
    remove(path: string): number;
    resolveConflict(path: string, side: "base" | "ours" | "theirs"): void;
    readTree(rev: string): Promise<void>;
    writeTree(): Promise<string>;
}
export declare function newEntry(repo: Repository, given: string, mode: number, id: string, stat?: IndexStat): IndexEntry;
