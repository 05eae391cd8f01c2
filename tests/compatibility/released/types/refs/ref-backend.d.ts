import type { Awaitable } from "../lib/async.js";
import type { ReflogEntry } from "./reflog.js";
export type RefValue = {
    readonly id: string;
} | {
    readonly target: string;
};
export interface RefBackend {
    read(name: string): Awaitable<RefValue | undefined>;
    list(prefix: string): Awaitable<Map<string, RefValue | undefined>>;
    log(name: string): Awaitable<ReflogEntry[]>;
}
