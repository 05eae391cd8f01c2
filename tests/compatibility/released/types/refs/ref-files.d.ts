import { type WritableFileSystem } from "../lib/file-system.js";
import { type Identity } from "../lib/identity.js";
import type { PendingFile, PendingFiles } from "../lib/lock-file.js";
import { FileRefs } from "./file-refs.js";
import type { RefStore } from "./ref-store.js";
export interface ReflogOptions {
    message?: string;
    committer?: Identity;
}
export interface RefFile {
    readonly backend: FileRefs;
    readonly local: string;
    readonly path: string;
    readonly logPath: string;
}
export declare function refFile(refs: RefStore, name: string): RefFile;
export declare function sharedRefs(refs: RefStore): FileRefs;
export declare function lockRef(refs: RefStore, pending: PendingFiles, name: string, line?: string | null): Promise<PendingFile>;
export declare function makeRoom(refs: RefStore, name: string, others?: ReadonlyMap<string, unknown>): Promise<void>;
export declare function checkReflogOptions(refs: RefStore, { message, committer }: ReflogOptions): void;
export declare function logChange(refs: RefStore, name: string, oldId: string | null, newId: string | null, { message, committer }: ReflogOptions): Promise<void>;
export declare function pruneFolders(fs: WritableFileSystem, { backend, local }: RefFile): Promise<void>;
