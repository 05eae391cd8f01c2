export interface ConfigEntry {
    readonly key: string;
    readonly value: string | null;
}
export type ConfigItem = {
    readonly start: number;
    readonly end: number;
} & ({
    readonly section: string;
} | ConfigEntry);
export declare function parseConfig(bytes: Uint8Array): ConfigEntry[];
export declare function scanConfig(bytes: Uint8Array): ConfigItem[];
export declare function normalizeKey(key: string): string;
