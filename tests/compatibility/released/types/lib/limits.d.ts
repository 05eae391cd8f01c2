export interface Limits {
    maxEntries: number;
    maxTreeDepth: number;
    maxDeltaChain: number;
    maxObjectSize: number;
    maxSymrefDepth: number;
    maxAlternateDepth: number;
    maxIncludeDepth: number;
    maxSubmoduleDepth: number;
}
export declare const DEFAULT_LIMITS: Readonly<Limits>;
export declare function resolveLimits(options: Partial<Limits>, defaults?: Limits): Limits;
export declare function checkCount(option: string, value: number, least?: number): number;
export declare function enforce(limits: Limits, name: keyof Limits, amount: number, what: string): void;
export declare const MOST_PARTS = 250000;
export declare function checkParts(count: number, what: string): void;
