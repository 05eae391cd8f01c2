import type { Repository } from "../repo/repository.js";
import type { Archive } from "./archive-output.js";
import type { SnapshotOptions } from "./options.js";
export declare function snapshot(repo: Repository, options?: SnapshotOptions): Promise<Archive>;
