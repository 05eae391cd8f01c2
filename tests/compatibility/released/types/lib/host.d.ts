import type { Codec } from "./codec.js";
import type { FileSystem } from "./file-system.js";
import type { Limits } from "./limits.js";
import type { Warn } from "./warnings.js";
export interface Host {
    readonly fs: FileSystem;
    readonly codec: Codec;
    readonly limits: Limits;
    readonly warn: Warn;
}
