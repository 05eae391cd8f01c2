import { type ObjectType } from "../odb/object.js";
export type RevisionStart = 
{
    readonly kind: "name";
    readonly name: string;
    readonly selector?: string;
}
 | {
    readonly kind: "previous";
    readonly count: number;
    readonly selector?: string;
}
 | {
    readonly kind: "search";
    readonly pattern: string;
}
 | {
    readonly kind: "index";
    readonly stage: number;
    readonly path: string;
};
export type RevisionStep = 
{
    readonly kind: "parent" | "ancestor";
    readonly count: number;
}
 | {
    readonly kind: "peel";
    readonly type: ObjectType | "object" | null;
}
 | {
    readonly kind: "search";
    readonly pattern: string;
}
 | {
    readonly kind: "path";
    readonly path: string;
};
export interface Revision {
    readonly start: RevisionStart;
    readonly steps: readonly RevisionStep[];
}
export declare function parseRevision(text: string): Revision;
