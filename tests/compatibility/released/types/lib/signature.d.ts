export interface Signature {
    readonly name: string;
    readonly email: string;
    readonly time: number | null;
    readonly timezone: string;
}
export declare function parseSignature(line: string): Signature | null;
export declare function timezoneMinutes(timezone: string): number;
