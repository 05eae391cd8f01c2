import type { Config } from "./config.js";
import type { Signature } from "./signature.js";
export interface Identity {
    readonly name: string;
    readonly email: string;
    readonly time?: number | null;
    readonly timezone?: string;
}
export interface IdentitySources {
    readonly config: Config;
    readonly env?: Readonly<Record<string, string | undefined>>;
}
export declare function formatSignature({ name, email, time, timezone }: Signature): string;
export declare function signatureFor({ config, env }: IdentitySources, role: "author" | "committer", given?: Identity, fallback?: Identity): Signature;
