import { GitError } from "../lib/errors.js";
import type { Host } from "../lib/host.js";
import { type ObjectFormat } from "../lib/object-id.js";
import type { BackendList } from "./backend-list.js";
import { type Commit } from "./commit.js";
import { type GitObject, type ObjectHeader, type ObjectType } from "./object.js";
import type { PackFiles } from "./pack-files.js";
import { type Tag } from "./tag.js";
import { type TreeEntry } from "./tree.js";
export interface ObjectStoreParts {
    readonly host: Host;
    readonly format: ObjectFormat;
    readonly files: PackFiles;
    readonly backends: BackendList;
    readonly replacements?: ReadonlyMap<string, string>;
    readonly partial?: boolean;
    readonly missingHint?: string;
}
export declare class ObjectStore {
    #private;
    read(id: string): Promise<GitObject>;
    header(id: string): Promise<ObjectHeader>;
    stream(id: string): ReadableStream<Uint8Array>;
    has(id: string): Promise<boolean>;
    write(type: ObjectType, data: Uint8Array): Promise<string>;
    findByPrefix(prefix: string): Promise<string[]>;
    readTree(id: string): Promise<TreeEntry[]>;
    readCommit(id: string): Promise<Commit>;
    readTag(id: string): Promise<Tag>;
}
export declare function wrongType(name: string, found: ObjectType, wanted: string): GitError;
