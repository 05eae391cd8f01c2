export type ObjectFormat = "sha1" | "sha256";
interface HashDescription {
    readonly size: number;
    readonly emptyTree: string;
    readonly emptyBlob: string;
}
export declare const HASHES: Readonly<Record<ObjectFormat, HashDescription>>;
export declare function isObjectFormat(name: string): name is ObjectFormat;
export declare function hexLength(format: ObjectFormat): number;
export declare function zeroId(format: ObjectFormat): string;
export declare function isId(text: string, format: ObjectFormat): boolean;
export declare function checkId(id: string, format: ObjectFormat): string;
export {};
