import { type ByteSource } from "../../lib/streams.js";
import { type ObjectType } from "../../odb/object.js";
import type { Repository } from "../repository.js";
export declare function hashObject(repo: Repository, type: ObjectType, data: Uint8Array): string;
export interface WriteBlobOptions {
    size?: number;
}
export declare function writeBlob(repo: Repository, source: ByteSource, options?: WriteBlobOptions): Promise<string>;
export declare function fileChunks(repo: Repository, path: string): AsyncGenerator<Uint8Array>;
