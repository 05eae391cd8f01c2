import type { Host } from "../lib/host.js";
import { type ObjectFormat } from "../lib/object-id.js";
import type { RefBackend, RefValue } from "./ref-backend.js";
import type { ReflogEntry } from "./reflog.js";
export declare class FileRefs implements RefBackend {
    #private;
    readonly host: Host;
    readonly format: ObjectFormat;
    readonly directory: string;
    readonly packedPath: string;
    constructor(host: Host, format: ObjectFormat, directory: string);
    read(name: string): Promise<RefValue | undefined>;
    list(prefix: string): Promise<Map<string, RefValue | undefined>>;
    log(name: string): Promise<ReflogEntry[]>;
    readLoose(name: string): Promise<RefValue | undefined>;
    listLoose(prefix: string): Promise<Map<string, RefValue | undefined>>;
    packedBytes(): Promise<Uint8Array>;
}
