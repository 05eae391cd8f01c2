import { type ObjectFormat } from "../lib/object-id.js";
import type { CacheTree, ResolvedConflict } from "./extensions.js";
import { type IndexFile } from "./index-file.js";
export declare function serializeIndex(file: IndexFile, format?: ObjectFormat): Uint8Array;
export declare function serializeCacheTree(root: CacheTree): Uint8Array;
export declare function serializeResolvedConflicts(conflicts: readonly ResolvedConflict[]): Uint8Array;
