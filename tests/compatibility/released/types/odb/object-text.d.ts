import { type ObjectFormat } from "../lib/object-id.js";
import { type Signature } from "../lib/signature.js";
export type HeaderField = readonly [name: string, value: string | null];
export interface ObjectText {
    readonly headers: readonly HeaderField[];
    readonly separator?: "\n" | "";
    readonly message: string;
}
export declare function parseObjectText(bytes: Uint8Array): ObjectText;
export declare function serializeObjectText({ headers, separator, message }: ObjectText): Uint8Array;
export declare function requiredHeader({ headers }: ObjectText, position: number, name: string, accepts: (value: string) => boolean): string;
export declare function idHeader(text: ObjectText, position: number, name: string, format: ObjectFormat): string;
export declare function signatureHeader({ headers }: ObjectText, name: string): Signature | null;
