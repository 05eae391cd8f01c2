import type { Repository } from "./repository.js";
export interface WalkedEntry {
    readonly path: string;
    readonly type: "blob" | "tree" | "commit";
    readonly mode: number;
    readonly id: string;
}
export interface WalkTreeOptions {
    enter?: (folder: WalkedEntry) => boolean;
}
export declare function walkTree(repo: Repository, rev?: string, options?: WalkTreeOptions): AsyncGenerator<WalkedEntry>;
export declare function walkTreeId(repo: Repository, tree: string, { enter }?: WalkTreeOptions): AsyncGenerator<WalkedEntry>;
