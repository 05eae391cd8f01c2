import type { BufferPool } from "../lib/buffer-pool.js";
import type { FileIdentity, SkippedFile } from "./entry.js";
import type { ArchiveFormat } from "./options.js";
export interface ArchiveSummary {
    readonly format: ArchiveFormat;
    readonly commit: string | null;
    readonly contentId: string | null;
    readonly files: number;
    readonly bytes: number;
    readonly skipped: readonly SkippedFile[];
    readonly deleted: readonly string[];
}
export interface Archive extends AsyncIterable<Uint8Array> {
    readonly format: ArchiveFormat;
    readonly stream: ReadableStream<Uint8Array>;
    bytes(): Promise<Uint8Array<ArrayBuffer>>;
    readonly summary: Promise<ArchiveSummary>;
}
export interface Production {
    readonly format: ArchiveFormat;
    readonly chunks: AsyncGenerator<Uint8Array, ArchiveSummary | undefined>;
    readonly signal: AbortSignal | undefined;
    readonly pool: BufferPool;
    leaveOut(file: FileIdentity): void;
    release(): Promise<void>;
}
export declare class ArchiveOutput implements Archive {
    #private;
    readonly production: Production;
    readonly format: ArchiveFormat;
    readonly summary: Promise<ArchiveSummary>;
    constructor(production: Production);
    get stream(): ReadableStream<Uint8Array>;
    bytes(): Promise<Uint8Array<ArrayBuffer>>;
    [Symbol.asyncIterator](): AsyncIterator<Uint8Array>;
    stop(reason: unknown): Promise<void>;
}
