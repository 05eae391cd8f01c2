import type { Awaitable } from "../../lib/async.js";
import { ConfigEditor } from "../../lib/config-editor.js";
import type { Repository } from "../repository.js";
export interface EditConfigOptions {
    file?: string;
}
export declare function editConfig<T>(repo: Repository, edit: (config: ConfigEditor) => Awaitable<T>, options?: EditConfigOptions): Promise<T>;
