import { type PackProgressOptions } from "../../odb/pack-writer.js";
import { type Repository } from "../repository.js";
export interface CreateBundleOptions extends PackProgressOptions {
    refs?: string | readonly string[];
    hide?: string | readonly string[];
}
export declare function createBundle(repo: Repository, options?: CreateBundleOptions): Promise<ReadableStream<Uint8Array>>;
