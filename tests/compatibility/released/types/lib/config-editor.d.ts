import { Config } from "./config.js";
export type ConfigValue = string | number | boolean;
export declare class ConfigEditor {
    #private;
    snapshot(): Config;
    set(key: string, value: ConfigValue | readonly ConfigValue[]): void;
    add(key: string, value: ConfigValue): void;
    unset(key: string, value?: ConfigValue): number;
    renameSection(from: string, to: string): void;
    removeSection(section: string): void;
}
