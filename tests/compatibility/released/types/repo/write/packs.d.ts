import { type ByteSource } from "../../lib/streams.js";
import { type PackProgressOptions } from "../../odb/pack-writer.js";
import { type Repository } from "../repository.js";
export interface IndexPackOptions extends PackProgressOptions {
    directory?: string;
}
export interface WritePackOptions extends IndexPackOptions {
    ids?: Iterable<string>;
    rev?: string | readonly string[];
    hide?: string | readonly string[];
}
export interface WrittenPack {
    readonly path: string;
    readonly checksum: string;
    readonly objects: number;
}
export declare function writePack(repo: Repository, options?: WritePackOptions): Promise<WrittenPack>;
export declare function indexPack(repo: Repository, source: ByteSource | string, options?: IndexPackOptions): Promise<WrittenPack>;
