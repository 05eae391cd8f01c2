import type { Awaitable } from "../../lib/async.js";
import type { Repository } from "../../repo/repository.js";
import { IndexEditor } from "./index-editor.js";
export declare function editIndex<T>(repo: Repository, edit: (index: IndexEditor) => Awaitable<T>): Promise<T>;
