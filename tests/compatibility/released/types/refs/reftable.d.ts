import { type Codec } from "../lib/codec.js";
import { type ObjectFormat } from "../lib/object-id.js";
import type { RefValue } from "./ref-backend.js";
import type { ReflogEntry } from "./reflog.js";
export interface ReftableRef {
    readonly name: string;
    readonly updateIndex: number;
    readonly value: (RefValue & {
        readonly peeled?: string;
    }) | null;
}
export interface ReftableLog {
    readonly name: string;
    readonly updateIndex: number;
    readonly entry: ReflogEntry | null;
}
export interface ReftableFile {
    readonly objectFormat: ObjectFormat;
    readonly minUpdateIndex: number;
    readonly maxUpdateIndex: number;
    readonly refs: readonly ReftableRef[];
    readonly logs: readonly ReftableLog[];
}
export declare function readWholeReftable(bytes: Uint8Array, codec: Codec): ReftableFile;
export declare class Reftable {
    #private;
    private readonly bytes;
    private readonly codec;
    readonly objectFormat: ObjectFormat;
    readonly minUpdateIndex: number;
    readonly maxUpdateIndex: number;
    constructor(bytes: Uint8Array, codec: Codec);
    refs(prefix?: string): Generator<ReftableRef>;
    logs(name?: string): Generator<ReftableLog>;
}
