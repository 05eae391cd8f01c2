import type { BufferPool } from "../lib/buffer-pool.js";
import { type Limits } from "../lib/limits.js";
export interface DeltaInstruction {
    readonly from: "base" | "delta";
    readonly offset: number;
    readonly length: number;
}
export interface Delta {
    readonly baseSize: number;
    readonly resultSize: number;
    readonly instructions: readonly DeltaInstruction[];
}
export declare class DeltaReader {
    #private;
    readonly baseSize: number;
    readonly resultSize: number;
    copiesBase: boolean;
    offset: number;
    length: number;
    constructor(delta: Uint8Array);
    next(): boolean;
    fail(message: string): never;
}
export declare function parseDelta(delta: Uint8Array): Delta;
export declare function applyDelta(base: Uint8Array, delta: Uint8Array, limits: Limits, pool?: BufferPool): Uint8Array;
