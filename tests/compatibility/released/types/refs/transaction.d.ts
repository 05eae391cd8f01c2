import { type ReflogOptions } from "./ref-files.js";
import type { RefStore } from "./ref-store.js";
export interface UpdateRefOptions extends ReflogOptions {
    expected?: string | null;
    follow?: boolean;
}
export interface RefUpdate extends UpdateRefOptions {
    name: string;
    id?: string | null;
}
export declare function transact(refs: RefStore, updates: readonly RefUpdate[]): Promise<void>;
