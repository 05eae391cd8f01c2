import { type ConfigEntry } from "./config-syntax.js";
export declare class Config {
    #private;
    readonly entries: readonly ConfigEntry[];
    get(key: string): string | undefined;
    getAll(key: string): string[];
    getBoolean(key: string): boolean | undefined;
    getNumber(key: string): number | undefined;
    subsections(section: string): string[];
}
export declare function parseBoolean(value: string): boolean | undefined;
