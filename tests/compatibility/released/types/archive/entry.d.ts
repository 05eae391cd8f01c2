import type { Awaitable } from "../lib/async.js";
import type { BufferPool } from "../lib/buffer-pool.js";
import type { Content } from "../odb/content.js";
export interface Entry {
    readonly path: string;
    readonly mode: number;
    readonly id: string;
    readonly isBinary?: boolean;
    load?(pool?: BufferPool): Awaitable<Content | undefined>;
}
export interface LoadedEntry {
    readonly entry: Entry;
    readonly path: string;
    readonly content: Content;
}
export type Batches = AsyncIterable<readonly LoadedEntry[]>;
export interface SkippedFile {
    readonly path: string;
    readonly reason: "too large" | "special file" | "broken submodule" | "vanished" | "the archive itself";
}
export interface SourceReport {
    readonly contentId?: string;
    readonly skipped?: readonly SkippedFile[];
    readonly deleted?: readonly string[];
}
export interface Source {
    readonly entries: Entry[];
    readonly tree: string;
    readonly commit: {
        readonly id: string;
        readonly time: number;
    } | undefined;
    leaveOut?(file: FileIdentity): void;
    finish(): Awaitable<SourceReport>;
}
export interface FileIdentity {
    readonly dev: number;
    readonly ino: number;
}
