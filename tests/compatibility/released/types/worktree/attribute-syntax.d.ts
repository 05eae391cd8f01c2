export type AttributeValue = boolean | string | null;
export interface AttributeLine {
    readonly pattern: string;
    readonly isMacro: boolean;
    readonly attributes: readonly (readonly [name: string, value: AttributeValue])[];
}
export interface AttributesFile {
    readonly lines: readonly AttributeLine[];
    readonly ignored: readonly {
        readonly offset: number;
        readonly reason: string;
    }[];
}
export declare function parseAttributes(bytes: Uint8Array): AttributesFile;
