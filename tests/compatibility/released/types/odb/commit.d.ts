import type { ObjectFormat } from "../lib/object-id.js";
import type { Signature } from "../lib/signature.js";
import { type ObjectText } from "./object-text.js";
export interface Commit extends ObjectText {
    readonly tree: string;
    readonly parents: readonly string[];
    readonly author: Signature | null;
    readonly committer: Signature | null;
    readonly encoding: string | null;
}
export declare function parseCommit(bytes: Uint8Array, format?: ObjectFormat): Commit;
export declare function serializeCommit(commit: ObjectText): Uint8Array;
export declare function parseCommitAsText(bytes: Uint8Array, format: ObjectFormat): Commit;
export declare function commitTime({ headers, parents }: Commit): number;
