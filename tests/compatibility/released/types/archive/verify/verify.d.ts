import type { Progress } from "../../lib/progress.js";
import type { ByteSource } from "../../lib/streams.js";
import type { Repository } from "../../repo/repository.js";
import type { TreeOptions, WorkOptions } from "../options.js";
export interface VerifyOptions extends TreeOptions, WorkOptions {
    rev?: string;
    prefix?: string;
    reproducible?: boolean;
    onProgress?: (progress: Progress) => void;
}
export interface VerifyResult {
    readonly ok: boolean;
    readonly format: "zip" | "tar" | "tar.gz";
    readonly commit: string | null;
    readonly commitFrom: "argument" | "archive" | "HEAD";
    readonly prefix: string;
    readonly files: number;
    readonly added: readonly string[];
    readonly missing: readonly string[];
    readonly changed: readonly string[];
    readonly problems: readonly string[];
}
export declare function verify(given: Repository, input: ByteSource, options?: VerifyOptions): Promise<VerifyResult>;
