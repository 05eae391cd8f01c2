export interface IndexStat {
    readonly ctimeSeconds: number;
    readonly ctimeNanoseconds: number;
    readonly mtimeSeconds: number;
    readonly mtimeNanoseconds: number;
    readonly dev: number;
    readonly ino: number;
    readonly uid: number;
    readonly gid: number;
    readonly size: number;
}
export interface IndexEntry {
    readonly path: string;
    readonly id: string;
    readonly mode: number;
    readonly stage: number;
    readonly stat: IndexStat;
    readonly assumeUnchanged: boolean;
    readonly skipWorktree: boolean;
    readonly intentToAdd: boolean;
}
export declare const NO_STAT: IndexStat;
export declare const Flag: {
    readonly assumeUnchanged: 32768;
    readonly extended: 16384;
    readonly nameLength: 4095;
    readonly skipWorktree: 16384;
    readonly intentToAdd: 8192;
};
export declare function compareIndexEntries(a: IndexEntry, b: IndexEntry): number;
