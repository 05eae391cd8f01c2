export interface IgnoreRule {
    readonly pattern: string;
    readonly negated: boolean;
}
export declare function parseIgnore(bytes: Uint8Array): IgnoreRule[];
