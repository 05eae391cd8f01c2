import type { Repository } from "../repo/repository.js";
import { type Archive } from "./archive-output.js";
import type { Source } from "./entry.js";
import { type ArchiveOptions, type OutputOptions } from "./options.js";
export declare function archive(repo: Repository, options?: ArchiveOptions): Promise<Archive>;
export declare function assemble(given: Repository, options: OutputOptions, list: (repo: Repository) => Promise<Source>, commit?: string | null): Promise<Archive>;
