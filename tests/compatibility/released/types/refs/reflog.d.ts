import { type ObjectFormat } from "../lib/object-id.js";
import { type Signature } from "../lib/signature.js";
export interface ReflogEntry {
    readonly oldId: string;
    readonly newId: string;
    readonly committer: Signature;
    readonly message: string;
}
export declare function parseReflog(bytes: Uint8Array, format?: ObjectFormat): ReflogEntry[];
export declare function serializeReflog(entries: readonly ReflogEntry[]): Uint8Array;
export declare function parseReflogLine(line: string, format: ObjectFormat): ReflogEntry | undefined;
