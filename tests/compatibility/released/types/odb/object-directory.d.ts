import type { Host } from "../lib/host.js";
import type { ObjectFormat } from "../lib/object-id.js";
import type { Backend } from "./backend.js";
import type { PackFiles } from "./pack-files.js";
export declare class ObjectDirectory {
    #private;
    private readonly host;
    private readonly files;
    private readonly format;
    readonly path: string;
    private readonly extraAlternates;
    hasPromisorPack: boolean;
    constructor(host: Host, files: PackFiles, format: ObjectFormat, path: string, extraAlternates?: readonly string[]);
    scan(): Promise<Backend[]>;
}
