import type { Host } from "../lib/host.js";
import type { IdentitySources } from "../lib/identity.js";
import type { ObjectFormat } from "../lib/object-id.js";
import type { RefBackend } from "./ref-backend.js";
import type { ReflogOptions } from "./ref-files.js";
import type { ReflogEntry } from "./reflog.js";
import type { RefUpdate, UpdateRefOptions } from "./transaction.js";
export interface Ref {
    readonly name: string;
    readonly id: string;
    readonly target?: string;
}
export interface RefSettings extends IdentitySources {
    readonly bare: boolean;
}
export interface RefStoreParts {
    readonly host: Host;
    readonly format: ObjectFormat;
    readonly gitDir: string;
    readonly commonDir: string;
    readonly openBackend: (directory: string) => RefBackend;
    readonly settings: () => RefSettings;
    readonly typeOf: (id: string) => Promise<string>;
}
export declare class RefStore {
    #private;
    resolve(name: string): Promise<string | null>;
    follow(name: string): Promise<{
        name: string;
        id: string | null;
    }>;
    list(prefix?: string): Promise<Ref[]>;
    log(name: string): Promise<ReflogEntry[]>;
    update(name: string, id: string | null, options?: UpdateRefOptions): Promise<void>;
    transaction(updates: readonly RefUpdate[], options?: ReflogOptions): Promise<void>;
}
