import type { Codec } from "../lib/codec.js";
import type { ConfigValue } from "../lib/config-editor.js";
import { type ConfigEntry } from "../lib/config-syntax.js";
import { type FileSystem } from "../lib/file-system.js";
import type { Host } from "../lib/host.js";
import { type Limits } from "../lib/limits.js";
import { type Warning } from "../lib/warnings.js";
import type { ObjectBackend } from "../odb/backend.js";
import { PackFiles } from "../odb/pack-files.js";
export type Environment = Readonly<Record<string, string | undefined>>;
export interface RepositoryOptions extends Partial<Limits> {
    fs: FileSystem;
    gitDir?: string;
    workTree?: string;
    config?: Readonly<Record<string, ConfigValue | readonly ConfigValue[] | undefined>>;
    env?: Environment;
    confineTo?: string;
    backends?: readonly ObjectBackend[];
    cacheSize?: number;
    onWarning?: (warning: Warning) => void;
}
export interface Platform {
    readonly codec: Codec;
    readonly windows?: boolean;
    readonly decomposesNames?: boolean;
    readonly umask?: () => number;
}
export interface Context extends Host, Platform {
    readonly env: Environment | undefined;
    readonly confinedTo: string | undefined;
    readonly overrides: readonly ConfigEntry[];
    readonly files: PackFiles;
}
export declare function createContext(platform: Platform, path: string, options: RepositoryOptions): Promise<Context>;
