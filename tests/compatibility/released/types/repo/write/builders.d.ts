import { type Identity } from "../../lib/identity.js";
import type { Signature } from "../../lib/signature.js";
import { type TreeEntry } from "../../odb/tree.js";
import type { Repository } from "../repository.js";
export interface NewCommit {
    tree: string;
    parents?: readonly string[];
    message: string;
    author?: Identity;
    committer?: Identity;
}
export interface NewTag {
    object: string;
    name: string;
    message: string;
    tagger?: Identity;
}
export declare function writeTree(repo: Repository, entries: Iterable<Omit<TreeEntry, "storedMode">>): Promise<string>;
export declare function writeCommit(repo: Repository, commit: NewCommit): Promise<string>;
export declare function writeTag(repo: Repository, tag: NewTag): Promise<string>;
export declare function signaturesOf(repo: Repository, given: Pick<NewCommit, "author" | "committer">): {
    author: Signature;
    committer: Signature;
};
export declare function checkName(name: string, mode: number, path: string): void;
export declare function checkTarget(repo: Repository, path: string, mode: number, id: string): Promise<string>;
