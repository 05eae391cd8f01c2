import { type Awaitable } from "../lib/async.js";
import type { Backend } from "./backend.js";
import type { ObjectDirectory } from "./object-directory.js";
type Question<T> = (backend: Backend) => Awaitable<T | undefined>;
export declare class BackendList {
    #private;
    readonly directory: ObjectDirectory | undefined;
    readonly given: readonly Backend[];
    constructor(directory: ObjectDirectory | undefined, given: readonly Backend[]);
    current(): Awaitable<readonly Backend[]>;
    rescan(): Promise<readonly Backend[]>;
    first<T>(ask: Question<T>): Awaitable<T | undefined>;
}
export {};
