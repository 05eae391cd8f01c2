import type { Commit } from "../odb/commit.js";
import { CommitGraph, type CommitNode } from "./commit-graph.js";
import type { Repository } from "./repository.js";
export interface WalkCommitsOptions {
    rev?: string | readonly string[];
    hide?: string | readonly string[];
    order?: "time" | "topological";
    reverse?: boolean;
    firstParent?: boolean;
    maxCount?: number;
}
export interface WalkedCommit extends Commit {
    readonly id: string;
}
type Follow = (node: CommitNode) => readonly string[];
export declare function walkCommits(repo: Repository, options?: WalkCommitsOptions): AsyncGenerator<WalkedCommit>;
export declare function commitsBetween(graph: CommitGraph, tips: readonly string[], hiddenTips: readonly string[], follow?: Follow): Promise<CommitNode[]>;
export {};
