import type { ObjectBackend } from "./backend.js";
import type { GitObject, ObjectHeader, ObjectType } from "./object.js";
export declare class MemoryBackend implements ObjectBackend {
    #private;
    readonly priority: number;
    constructor({ priority }?: {
        priority?: number;
    });
    read(id: string): GitObject | undefined;
    header(id: string): ObjectHeader | undefined;
    findByPrefix(prefix: string): string[];
    write(id: string, type: ObjectType, data: Uint8Array): void;
    count(): number;
}
