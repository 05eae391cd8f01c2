import type { Repository } from "./repository.js";
export interface CommitNode {
    readonly id: string;
    readonly parents: readonly string[];
    readonly time: number;
}
export declare class CommitGraph {
    #private;
    private readonly repo;
    readonly grafts: ReadonlyMap<string, readonly string[]>;
    private constructor();
    static open(repo: Repository): Promise<CommitGraph>;
    node(id: string): Promise<CommitNode>;
    newestFirst(tips: readonly string[], follow?: (node: CommitNode) => readonly string[]): AsyncGenerator<CommitNode>;
}
